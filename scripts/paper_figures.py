from pathlib import Path

from lassodag.cohort.geuvadis import describe_source
from lassodag.cohort.model import Cohort
from lassodag.fdc.folder import read_tables
from lassodag.figures.paper import draw_paper
from lassodag.pipeline.logs import logged_script

given, params = snakemake.input, snakemake.params
with logged_script(snakemake):
    source = describe_source(Cohort.load(given.cohort))
    draw_paper(Path(params.folder), read_tables(given.data), source, params.dpi)
