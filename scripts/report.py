from pathlib import Path

from lassodag.network.graphml import require_whole_graphml
from lassodag.pipeline.logs import logged_script
from lassodag.pipeline.parts import current_parts
from lassodag.report.page import write_report

given, params = snakemake.input, snakemake.params
with logged_script(snakemake):
    page = Path(snakemake.output[0])
    parts = current_parts(params.parts, params.by_the_way, given.cohort)
    for part in {"network", "causal"} & set(parts):
        require_whole_graphml(page.parent / part / "network.graphml")
    write_report(page.parent, page, parts)
