"""Formats that come as several files. The Snakefile imports this, so it must load quickly."""

import json
from pathlib import Path
from typing import Any

import yaml

from lassodag.errors import InputError

_PLINK_SUFFIXES = ((".pgen", ".pvar", ".psam"), (".bed", ".bim", ".fam"))
_MAX_CONTROL_BYTES = 10**6


def plink_files(path: str) -> list[str] | None:
    """The genotype, variant and sample files of the PLINK set that `path` names, if it does."""
    for suffixes in _PLINK_SUFFIXES:
        if path.endswith(suffixes):
            prefix = path.rsplit(".", 1)[0]
        elif not Path(path).is_file() and Path(path + suffixes[0]).is_file():
            prefix = path
        else:
            continue
        calls, variants, samples = (prefix + suffix for suffix in suffixes)
        if not Path(variants).is_file() and Path(variants + ".zst").is_file():
            variants += ".zst"
        return [calls, variants, samples]
    return None


def is_control(path: str) -> bool:
    """Whether it is an R/qtl2 control file, which names the other files of a cross."""
    return path.lower().endswith((".json", ".yaml", ".yml")) and Path(path).is_file()


def read_control(path: str) -> dict[str, Any]:
    try:
        with Path(path).open(encoding="utf-8-sig", errors="replace") as file:
            text = file.read(_MAX_CONTROL_BYTES)
        # As text throughout, or the calls Y and N could become true and false.
        is_json = path.lower().endswith(".json")
        control = json.loads(text) if is_json else yaml.load(text, yaml.BaseLoader)
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        control = " ".join(str(error).split())
    if not isinstance(control, dict):
        detail = f" ({control[:200]})" if isinstance(control, str) else ""
        raise InputError(
            f"{path} is not an R/qtl2 control file{detail}. Write it with write_control_file, or "
            "name the tables themselves."
        )
    return control


def controlled_files(path: str, key: str) -> list[str]:
    """The files under one key of a control file. They lie beside it."""
    names = read_control(path).get(key) or []
    return [
        str(Path(path).parent / str(n)) for n in (names if isinstance(names, list) else [names])
    ]
