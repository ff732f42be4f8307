"""The matrices whose genes are regressed on their predecessors, and by which methods."""

from dataclasses import dataclass
from pathlib import Path

from lassodag.network.bound import first_bound
from lassodag.pipeline.config.loading import Config
from lassodag.storage import load_record

PAPER_GENES = 3172
_HIGH = ("lassopv", "covtest")
_LOW = (*_HIGH, "selective_0.001", "selective_0.02")
METHODS = {
    "network": ("lassopv",),
    "real_high": _HIGH,
    "null_high": _HIGH,
    "real_low": _LOW,
    "null_low": _LOW,
}


@dataclass(frozen=True)
class Shape:
    genes: int
    samples: int
    max_p: float = 1.0  # where the lasso paths stop


def cohort_shape(summary: str | Path) -> Shape:
    record = load_record(summary, "cohort_summary")
    return Shape(record["genes"], record["samples"])


def dataset_settings(dataset: str, config: Config) -> dict[str, object]:
    """The config values that a dataset depends on, so that no other change reruns its jobs."""
    paper = config["paper"]
    seed = {"seed": config["seed"]} if dataset.startswith("null") else {}
    return seed | {
        "network": {"order": config["order"]},
        "null_high": {"genes": paper["null_genes"], "samples": paper["null_samples"]},
        "real_high": {},
    }.get(dataset, {"genes": paper["low_genes"]})


def dataset_shape(dataset: str, cohort: Shape, config: Config) -> Shape:
    paper = config["paper"]
    if dataset == "network":
        return Shape(cohort.genes, cohort.samples, first_bound(cohort.genes))
    if dataset == "null_high":
        genes = cohort.genes if config["cohort"]["expression"] else PAPER_GENES
        return Shape(paper["null_genes"] or genes, paper["null_samples"] or cohort.samples)
    if dataset == "real_high":
        return cohort
    return Shape(min(paper["low_genes"], cohort.genes), cohort.samples)
