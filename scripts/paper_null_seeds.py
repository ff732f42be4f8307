from lassodag.fdc.seeds import null_summaries
from lassodag.pipeline.datasets import Shape, dataset_shape
from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record
from lassodag.tables import write_table

with logged_script(snakemake):
    cohort = load_record(snakemake.input.cohort, "cohort_summary")
    shape = dataset_shape("null_low", Shape(cohort["genes"], cohort["samples"]), snakemake.config)
    first = snakemake.params.settings["seed"]
    seeds = range(first, first + snakemake.params.seeds)
    write_table(null_summaries(shape.samples, shape.genes, seeds), snakemake.output[0])
