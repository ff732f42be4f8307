"""The config's schema: its defaults, and plain words for what breaks it."""

import contextlib
import difflib
import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from lassodag.pipeline.location import WORKFLOW_FOLDER

Schema = dict[str, Any]

_TYPES = {
    "array": "a list, such as [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "a block of indented keys",
    "string": "text",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
}


@functools.cache
def load_schema(name: str = "config.schema.yaml") -> Schema:
    """The schema, with the blocks that it refers to in place."""
    text = (WORKFLOW_FOLDER / "workflow" / "schemas" / name).read_text(encoding="utf-8")
    schema = yaml.safe_load(text)
    for key, entry in schema["properties"].items():
        if "$ref" in entry:
            schema["properties"][key] = load_schema(entry["$ref"])
    for part in schema.pop("include", ()):
        schema["properties"] |= load_schema(part)["properties"]
    return schema


def dotted_keys(schema: Schema, prefix: str = "") -> Iterator[tuple[str, Schema]]:
    for key, entry in schema.get("properties", {}).items():
        yield prefix + key, entry
        yield from dotted_keys(entry, f"{prefix}{key}.")


def with_defaults(value: Any, schema: Schema) -> Any:
    """A copy in which every key is present, and each value has the type it was meant to have."""
    if "properties" in schema and (value is None or isinstance(value, Mapping)):
        filled = dict(value or {})
        for key, entry in schema["properties"].items():
            filled[key] = with_defaults(filled.get(key, entry.get("default")), entry)
        return filled
    if isinstance(value, list) and isinstance(schema.get("items"), dict):
        return [with_defaults(item, schema["items"]) for item in value]
    return _as_meant(value, _types_of(schema))


def _types_of(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


def _as_meant(value: Any, types: list[str]) -> Any:
    """YAML reads 1e-3 as text and 2024 as a number, and --config makes nested values text."""
    numeric = "number" in types or "integer" in types
    if isinstance(value, str) and "string" not in types:
        if "boolean" in types:
            return {"true": True, "false": False}.get(value.lower(), value)
        with contextlib.suppress(ValueError):
            value = float(value) if numeric else value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound
    if isinstance(value, float) and value.is_integer() and "integer" in types:
        return int(value)
    return str(value) if type(value) is int and "string" in types and not numeric else value


def problems(config: Mapping[str, Any], schema: Schema) -> list[str]:
    """One line for each thing that is wrong."""
    found = []
    for error in Draft202012Validator(schema).iter_errors(config):
        path = [str(part) for part in error.absolute_path]
        if error.validator == "additionalProperties":
            known = error.schema["properties"]
            found += [_unknown_key(path, str(k), schema) for k in error.instance if k not in known]
        else:
            found.append(f"{'.'.join(path)}: {error.instance!r} {_complaint(error)}")
    return found


def _nearest(word: str, choices: Iterable[str]) -> str:
    return difflib.get_close_matches(word.lower(), list(choices), n=1, cutoff=0)[0]


def _unknown_key(path: list[str], key: str, schema: Schema) -> str:
    """The nearest key may be in another block: a lost indent is as common as a typo."""

    def likeness(dotted: str) -> float:
        *block, name = dotted.split(".")
        typed = key.lower().rpartition(".")[2]
        return difflib.SequenceMatcher(None, typed, name).ratio() + 0.15 * (block == path)

    block, _, name = max(dict(dotted_keys(schema)), key=likeness).rpartition(".")
    where = f", indented under '{block}:'" if block else ", with no indent"
    where = "" if block == ".".join(path) else where
    return f"{'.'.join([*path, key])}: no such key. The nearest is '{name}'{where}."


def _complaint(error: ValidationError) -> str:
    rule, wanted = error.validator, error.validator_value
    if rule == "enum":
        choices = [str(choice) for choice in wanted if choice is not None]
        nearest = _nearest(str(error.instance), choices)
        return f"is not one of {', '.join(choices)}. The nearest is '{nearest}'."
    if rule == "type":
        return f"should be {' or '.join(_TYPES[name] for name in _types_of(error.schema))}."
    if rule in _BOUNDS:
        limits = [
            f"{_BOUNDS[name]} {error.schema[name]}" for name in _BOUNDS if name in error.schema
        ]
        return f"should be {' and '.join(limits)}."
    return f"is not allowed. {error.schema.get('description', error.message)}"
