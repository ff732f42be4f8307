from pathlib import Path

from lassodag.network.graphml import require_whole_graphml
from lassodag.pipeline.logs import logged_script
from lassodag.pipeline.provenance import current_parts
from lassodag.report.page import write_report

with logged_script(snakemake):
    page = Path(snakemake.output[0])
    require_whole_graphml(snakemake.input.graphml)
    write_report(page.parent, page, current_parts(snakemake.params.parts, snakemake.input.cohort))
