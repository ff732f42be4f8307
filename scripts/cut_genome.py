from pathlib import Path

from lassodag.pipeline.logs import logged_script
from lassodag.pipeline.mapping_jobs import lay_out_stretches

with logged_script(snakemake):
    print(lay_out_stretches(snakemake.config, Path(snakemake.output[0])))
