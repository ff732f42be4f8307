"""Which files a cohort's settings name. Standard library only, as the Snakefile imports this."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lassodag.io.genotypes.filesets import plink_files

FILE_KEYS = (
    "expression",
    "genotypes",
    "eqtls",
    "gene_positions",
    "variant_positions",
    "covariates",
    "sample_map",
    "genes",
    "gene_order",
    "prior",
    "regulators",
    "distrusted_pairs",
)
ORDER_KEYS = ("genotypes", "gene_order", "prior", "regulators")  # each can put the genes in order


def input_files(settings: Mapping[str, Any]) -> list[str]:
    """Every file that reading the cohort opens, with PLINK's companion files."""
    files = (file for key in FILE_KEYS for file in files_of(settings, key))
    return list(dict.fromkeys(files))


def mapping_is_likely(settings: Mapping[str, Any]) -> bool:
    """As far as the settings tell. An expression file of any name may hold positions too."""
    if not (settings.get("expression") and settings.get("genotypes")):
        return False
    placed = settings["gene_positions"] or ".bed" in Path(settings["expression"].lower()).suffixes
    return bool(placed) and not any(settings[key] for key in ("eqtls", "gene_order", "prior"))


def files_of(settings: Mapping[str, Any], key: str) -> list[str]:
    named = named_paths(settings, key)
    if key != "genotypes":
        return named
    return [file for path in named for file in plink_files(path) or [path]]


def named_paths(settings: Mapping[str, Any], key: str) -> list[str]:
    """The paths under one key, which may hold none, one or a list."""
    value = settings.get(key) or []
    paths = value if isinstance(value, list) else [value]
    return [_home_expanded(str(path)) for path in paths]


def _home_expanded(path: str) -> str:
    return str(Path(path).expanduser()) if path.startswith("~/") else path
