"""Formats that come as several files. Standard library only, as the Snakefile imports this."""

from pathlib import Path

_PLINK_SUFFIXES = ((".pgen", ".pvar", ".psam"), (".bed", ".bim", ".fam"))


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
