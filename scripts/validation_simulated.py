from lassodag.pipeline.logs import logged_script
from lassodag.tables import write_table
from lassodag.validation.error_rates import simulated_errors

setting, params = snakemake.wildcards.setting, snakemake.params
with logged_script(snakemake):
    errors, directions = simulated_errors(setting, params.genes, params.samples, params.seeds)
    write_table(errors, snakemake.output.errors)
    write_table(directions, snakemake.output.directions)
