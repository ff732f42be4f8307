from pathlib import Path

import pandas as pd

from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record
from lassodag.tables import read_table
from lassodag.validation.figures import draw_validation

given, params = snakemake.input, snakemake.params
with logged_script(snakemake):
    tables = [
        pd.concat([read_table(path, ["order"]) for path in paths], ignore_index=True)
        for paths in (given.errors, given.directions, given.halves)
    ]
    draw_validation(
        Path(params.folder),
        *tables,
        genes=params.genes,
        samples=params.samples,
        fdr=params.fdr,
        source=load_record(given.cohort, "cohort_summary")["description"],
    )
