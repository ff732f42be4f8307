"""Time and peak memory of reading a cohort, as the cohort grows.

python benchmarks/reading.py [--large]

The base size is that of a yeast cross: 6,216 genes, 3,244 variants and 112 samples.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from lassodag.cohort.assemble import read_cohort
from lassodag.pipeline.config.loading import load_config

BASE = 6216, 3244, 112
GROWN = {"ten times the genes": (62160, 32440, 112), "ten times the samples": (6216, 3244, 1120)}
LARGE = {"large": (20000, 20000, 1000)}
SPACING = 4000  # between variants, in base pairs
ROUTES = {
    "dosages + eQTLs": {"genotypes": "dosages.tsv", "eqtls": "eqtls.tsv"},
    "VCF + eQTLs": {"genotypes": "calls.vcf", "eqtls": "eqtls.tsv"},
    "VCF, mapped": {"genotypes": "calls.vcf", "gene_positions": "genes.tsv"},
}


def write_files(folder, genes, variants, samples):
    rng = np.random.default_rng(0)
    calls = rng.binomial(2, 0.3, (samples, variants)).astype(np.int8)
    anchors = np.arange(genes) * variants // genes
    values = np.round(calls[:, anchors] + rng.normal(size=(samples, genes)), 4)
    ids = np.char.add("gene", np.arange(genes).astype(str))
    snps = np.char.add("rs", np.arange(variants).astype(str))
    places = SPACING * np.arange(1, variants + 1)
    people = [f"sample{number}" for number in range(samples)]

    def write(name, columns, title=""):
        with (folder / name).open("wb") as file:
            file.write((title + "\t".join(columns) + "\n").encode())
            plain = pa.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
            pa.csv.write_csv(pa.table(columns), file, plain)

    write("expression.tsv", {"gene": ids} | dict(zip(people, values, strict=True)))
    write("dosages.tsv", {"snp": snps} | dict(zip(people, calls, strict=True)))
    write("eqtls.tsv", {"gene": ids, "snp": snps[anchors], "qval": np.zeros(genes)})
    write("genes.tsv", {"gene": ids, "chr": np.ones(genes, int), "start": places[anchors]})
    sites = {"CHROM": "1", "POS": places, "ID": snps, "REF": "A", "ALT": "G"}
    sites |= {"QUAL": ".", "FILTER": ".", "INFO": ".", "FORMAT": "GT"}
    spelt = pa.array(["0/0", "0/1", "1/1"])
    write(
        "calls.vcf",
        {name: np.broadcast_to(value, variants).copy() for name, value in sites.items()}
        | dict(zip(people, map(spelt.take, calls), strict=True)),
        '##fileformat=VCFv4.2\n##FORMAT=<ID=GT,Number=1,Type=String,Description="Call">\n#',
    )


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(folder, files):
    """CPU seconds, and the memory beyond that of the imports."""
    paths = {key: str(folder / name) for key, name in files.items()}
    given = {"expression": str(folder / "expression.tsv"), "cis_window": 10_000, **paths}
    settings = load_config({"cohort": given})["cohort"]
    memory, start = peak_megabytes(), time.process_time()
    read_cohort(settings)
    return time.process_time() - start, peak_megabytes() - memory


def in_new_process(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="only 20,000 genes x 1,000 samples")
    sizes = LARGE if parser.parse_args().large else {"base": BASE} | GROWN
    first = {}
    for name, size in sizes.items():
        print("{}: {:,} genes, {:,} variants, {:,} samples".format(name, *size))
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(write_files, Path(folder), *size)
            for route, files in ROUTES.items():
                seconds, memory = in_new_process(measure, Path(folder), files)
                base_seconds, base_memory = first.setdefault(route, (seconds, memory))
                print(
                    f"  {route:16}{seconds:7.1f} CPU s ({seconds / base_seconds:4.1f}x)"
                    f"{memory:7.0f} MB ({memory / base_memory:4.1f}x)",
                    flush=True,
                )


if __name__ == "__main__":
    main()
