"""The record of what a network was made from, and its summary for the terminal."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from lassodag import __version__
from lassodag.pipeline.config.loading import Config, results_folder
from lassodag.pipeline.logs import warnings_in
from lassodag.storage import load_record, save_record

_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "matplotlib", "findr")


def write_provenance(
    config: Config, cohort_file: str, network_file: str, logs: Sequence[str], path: str
) -> None:
    cohort = load_record(cohort_file, "cohort_summary")
    versions = {"lassodag": __version__, "python": platform.python_version()}
    save_record(
        path,
        "provenance",
        versions=versions | {name: version(name) for name in _LIBRARIES},
        config=config,
        inputs=cohort.pop("inputs"),
        cohort={"name": config["cohort"]["name"], **cohort},
        network=load_record(network_file, "network_summary") | {"warnings": warnings_in(logs)},
    )


def current_parts(parts: Mapping[str, Sequence[str]], cohort_file: str) -> list[str]:
    """Those whose files are all there, and were made from this cohort."""
    read = Path(cohort_file).stat().st_mtime

    def is_current(files: list[Path]) -> bool:
        return all(map(Path.exists, files)) and max(f.stat().st_mtime for f in files) >= read

    return [part for part, files in parts.items() if is_current([Path(file) for file in files])]


def closing_words(config: Config, report_is_current: bool) -> str:
    folder = Path(results_folder(config))
    if not report_is_current:
        return "Made the files asked for. Run your usual command to update what depends on them."
    record = load_record(folder / "network" / "provenance.json", "provenance")
    network = record["network"]
    edges = f"{network['edges']:,} edge{'s' * (network['edges'] != 1)}"
    lines = [
        f"Done. The results are in {folder.absolute()}",
        f"  {record['cohort']['description']}",
        f"  network/edges.tsv  {edges} at FDR {network['fdr']} "
        f"(order: {network['order']}, evidence: {network['evidence']})",
        "  report.html        open this first",
    ]
    return "\n".join(lines)
