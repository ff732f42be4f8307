"""Plain words for what breaks the config's schema."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from lassodag.defaults import Schema, types_of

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


def dotted_keys(schema: Schema, prefix: str = "") -> Iterator[tuple[str, Schema]]:
    for key, entry in schema.get("properties", {}).items():
        yield prefix + key, entry
        yield from dotted_keys(entry, f"{prefix}{key}.")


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
        nearness = 0.15 * (block == path) - 0.01 * len(block)
        return difflib.SequenceMatcher(None, typed, name).ratio() + nearness

    block, _, name = max(dict(dotted_keys(schema)), key=likeness).rpartition(".")
    where = f", indented under '{block}:'" if block else ", with no indent"
    where = "" if block == ".".join(path) else where
    return f"{'.'.join([*path, key])}: no such key. The nearest is '{name}'{where}."


def _complaint(error: ValidationError) -> str:
    rule, wanted = error.validator, error.validator_value
    if "expected" in error.schema:  # our own keyword, for a key of several types
        return f"should be {error.schema['expected']}."
    if rule == "enum":
        choices = [str(choice) for choice in wanted if choice is not None]
        nearest = _nearest(str(error.instance), choices)
        return f"is not one of {', '.join(choices)}. The nearest is '{nearest}'."
    if rule == "type":
        return f"should be {' or '.join(_TYPES[name] for name in types_of(error.schema))}."
    if rule in _BOUNDS:
        limits = [
            f"{_BOUNDS[name]} {error.schema[name]}" for name in _BOUNDS if name in error.schema
        ]
        return f"should be {' and '.join(limits)}."
    return f"is not allowed. {error.schema.get('description', error.message)}"
