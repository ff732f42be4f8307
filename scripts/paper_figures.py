from pathlib import Path

from lassodag.paper.figures.gallery import draw_paper
from lassodag.paper.folder import read_tables
from lassodag.pipeline.logs import logged_script
from lassodag.storage import load_record

given, params = snakemake.input, snakemake.params
with logged_script(snakemake):
    source = load_record(given.cohort, "cohort_summary")["description"]
    draw_paper(Path(params.folder), read_tables(given.data), source, params.dpi)
