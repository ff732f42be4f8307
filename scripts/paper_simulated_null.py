from lassodag.cohort.null import null_expression
from lassodag.fdc.simulated_null import compare_nulls
from lassodag.pipeline.datasets import Shape, dataset_shape
from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record
from lassodag.tables import write_table

with logged_script(snakemake):
    cohort = load_record(snakemake.input.cohort, "cohort_summary")
    shape = dataset_shape("null_high", Shape(cohort["genes"], cohort["samples"]), snakemake.config)
    seed = snakemake.params.settings["seed"]
    expression = null_expression(shape.samples, shape.genes, seed)
    write_table(compare_nulls(expression, snakemake.params.targets, seed=seed), snakemake.output[0])
