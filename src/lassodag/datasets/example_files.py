"""The tutorial's cohort as the files that a study would have."""

from pathlib import Path

import numpy as np

from lassodag.datasets.example import Study, example_study
from lassodag.errors import InputError
from lassodag.phrases import examples
from lassodag.storage import write_text

_CONFIG = """\
# A simulated cohort. true_network.tsv holds the answer, and is not an input.
cohort:
  name: example
  expression: expression.bed # genes in rows, with their positions
  genotypes: genotypes.vcf
  covariates: covariates.tsv

# The share of false edges you accept.
fdr: 0.05
"""


def write_example(folder: Path) -> list[str]:
    """The names of the files written. If any exists already, none is."""
    study = example_study()
    layout = {"sep": "\t", "lineterminator": "\n"}
    genes = study.positions.assign(start=study.positions["start"] - 1, gene=study.positions.index)
    bed = genes.rename(columns={"chr": "#chr"}).join(study.expression.T)
    files = {
        "expression.bed": bed.to_csv(index=False, **layout),
        "genotypes.vcf": _vcf(study),
        "covariates.tsv": study.covariates.to_csv(**layout),
        "true_network.tsv": study.edges.to_csv(index=False, **layout),
        "config.yaml": _CONFIG,
    }
    if taken := [
        name for name in files if (folder / name).exists() or (folder / name).is_symlink()
    ]:
        raise InputError(
            f"The example would replace {examples(taken)}. Run this in an empty folder."
        )
    for name, text in files.items():
        write_text(folder / name, text)
    return list(files)


def _vcf(study: Study) -> str:
    fixed = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
    lines = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={name}>" for name in study.variants["chr"].unique()),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join([*fixed, *study.expression.index]),
    ]
    calls = np.array([["0|0", "0|1"], ["1|0", "1|1"]])[
        study.haplotypes[:, 0], study.haplotypes[:, 1]
    ]
    for (name, chromosome, position), row in zip(study.variants.itertuples(), calls, strict=True):
        lines.append(
            "\t".join([chromosome, str(position), name, "A", "G", ".", "PASS", ".", "GT", *row])
        )
    return "\n".join(lines) + "\n"
