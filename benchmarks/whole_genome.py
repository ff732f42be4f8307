"""From PLINK files with no eQTL table to the network, the causal edges and the report.

    python benchmarks/whole_genome.py [GENES] [--samples N] [--targets TARGET ...] [--folder PATH]

There are 250 variants for each gene, on 22 chromosomes, so 20000 genes bring five million, in
0.8 GB of files. Every gene has an eQTL, which makes the network as large as it can be. The run
has two cores. A folder that is named is kept, and its input files are used again.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from harness import expression_table, measure, run_workflow

from lassodag.datasets.linear import simulate_cohort

CHROMOSOMES = 22
GENE_SPACING = 150_000  # as 20,000 genes in a human genome
BLOCKS, BLOCK_VARIANTS, FOUNDERS = 5, 50, 30  # a gene's surroundings; linkage ends with a block
VARIANTS = BLOCKS * BLOCK_VARIANTS


def linked_calls(samples: int, rng: np.random.Generator) -> np.ndarray:
    """A row for each variant near one gene. In each block, a haplotype copies one founder."""
    frequencies = rng.uniform(0.08, 0.5, (BLOCKS, 1, BLOCK_VARIANTS))
    founders = (rng.random((BLOCKS, FOUNDERS, BLOCK_VARIANTS)) < frequencies).view(np.uint8)
    copied = rng.integers(FOUNDERS, size=(2, BLOCKS, samples))
    first, second = founders[np.arange(BLOCKS)[:, None], copied]
    return (first + second).transpose(0, 2, 1).reshape(VARIANTS, samples)


def bed_bytes(calls: np.ndarray) -> bytes:
    codes = np.zeros((len(calls), -(-calls.shape[1] // 4) * 4), np.uint8)
    codes[:, : calls.shape[1]] = 3 - calls - (calls >> 1)  # 0, 1 and 2 copies are 3, 2 and 0
    four = codes.view("<u4")
    return (four | four >> 6 | four >> 12 | four >> 18).astype(np.uint8).tobytes()


def write_genome(folder: Path, genes: int, samples: int, **settings: object) -> None:
    cohort, rng = simulate_cohort("medium", genes, samples, seed=0).cohort, np.random.default_rng(0)
    chromosomes = 1 + np.arange(genes) * CHROMOSOMES // genes
    starts = 1 + GENE_SPACING * (np.arange(genes) - np.searchsorted(chromosomes, chromosomes))
    offsets = np.arange(VARIANTS) * (GENE_SPACING // VARIANTS)
    with (folder / "calls.bed").open("wb") as bed, (folder / "calls.bim").open("w") as bim:
        bed.write(b"\x6c\x1b\x01")
        for gene, name in enumerate(chromosomes.tolist()):
            calls = linked_calls(samples, rng)
            calls[VARIANTS // 2] = cohort.genotypes[:, gene]
            bed.write(bed_bytes(calls))
            places = (starts[gene] + offsets).tolist()
            bim.write("".join([f"{name}\t{name}_{at}\t0\t{at}\tA\tG\n" for at in places]))
    (folder / "calls.fam").write_text("".join(f"0 {name} 0 0 0 -9\n" for name in cohort.samples))
    expression, middles = expression_table(cohort), starts + GENE_SPACING // 2
    expression.to_csv(folder / "expression.tsv", sep="\t")
    spans = {"chr": chromosomes, "start": middles, "end": middles + 10_000}
    pd.DataFrame(spans, expression.index).to_csv(folder / "genes.tsv", sep="\t")
    files = {"expression": "expression.tsv", "gene_positions": "genes.tsv"}
    config = {"cohort": files | {"genotypes": "calls.bed"}} | settings
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("genes", nargs="?", type=int, default=1000)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--targets", nargs="*", default=["network", "causal"])
    parser.add_argument("--folder", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.folder or Path(temporary)) / f"{options.genes}x{options.samples}"
        folder.mkdir(parents=True, exist_ok=True)
        shutil.rmtree(folder / "results", ignore_errors=True)
        if not (folder / "config.yaml").exists():
            write_genome(folder, options.genes, options.samples)
        variants = options.genes * VARIANTS
        print(f"{options.genes:,} genes, {options.samples:,} samples, {variants:,} variants")
        print(f"check: {measure(folder, 'check', cores=2)}", flush=True)
        if options.targets:
            run = run_workflow(folder, *options.targets, cores=2)
            print(f"run: {run}", run.stage_table(), run.against_estimate(), sep="\n")
            print(*(line for line in run.terminal.splitlines() if "edges.tsv" in line), sep="\n")


if __name__ == "__main__":
    main()
