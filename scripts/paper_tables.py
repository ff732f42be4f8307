from pathlib import Path

from lassodag.cohort.geuvadis import describe_source
from lassodag.cohort.model import Cohort
from lassodag.fdc.folder import read_tables
from lassodag.fdc.scoreboard import scoreboard
from lassodag.figures.paper_tables import write_aur2_tables, write_scoreboard
from lassodag.pipeline.logs import logged_script

with logged_script(snakemake):
    cohort, tables = Cohort.load(snakemake.input.cohort), read_tables(snakemake.input.data)
    folder, source = Path(snakemake.params.folder), describe_source(cohort)
    write_aur2_tables(folder, tables, source)
    write_scoreboard(folder, scoreboard(tables, cohort.source), source)
