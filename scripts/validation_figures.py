from pathlib import Path

from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record
from lassodag.tables import read_table
from lassodag.validation.counts import joined_counts
from lassodag.validation.exhibits.figures import draw_validation

given, params = snakemake.input, snakemake.params
with logged_script(snakemake):
    tables = {
        name: joined_counts(read_table(path, ["order"]) for path in given[name])
        for name in [*params.tables, "halves"]
    }
    draw_validation(
        Path(params.folder),
        tables,
        tables.pop("halves"),
        settings=params.validation,
        fdr=params.fdr,
        source=load_record(given.cohort, "cohort_summary")["description"],
    )
