from lassodag.fdc.folder import write_tables
from lassodag.fdc.protocol import dataset_tables
from lassodag.network.pvalues import PValues
from lassodag.pipeline.datasets import METHODS, Shape, dataset_shape
from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record

params = snakemake.params
with logged_script(snakemake):
    cohort = load_record(snakemake.input.cohort, "cohort_summary")
    for dataset in params.datasets:
        shape = dataset_shape(dataset, Shape(cohort["genes"], cohort["samples"]), snakemake.config)
        stored = map(PValues.load, snakemake.input[dataset])
        pvalues = dict(zip(METHODS[dataset], stored, strict=True))
        tables = dataset_tables(
            dataset, pvalues, samples=shape.samples, bins=params.bins, seed=params.seed
        )
        write_tables(params.folder, dataset, tables)
