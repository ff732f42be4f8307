from lassodag.cohort.model import Cohort
from lassodag.network.edges import edge_table, network_summary, order_table
from lassodag.network.graphml import write_graphml
from lassodag.network.pvalues import PValues
from lassodag.order.candidates import Candidates
from lassodag.pipeline.logs import logged_script
from lassodag.storage import save_record
from lassodag.tables import write_table

given, output, params = snakemake.input, snakemake.output, snakemake.params
with logged_script(snakemake):
    cohort, candidates = Cohort.load(given.cohort), Candidates.load(given.order)
    lasso, direct = PValues.load(given.lasso), PValues.load(given.direct)
    edges = edge_table(
        cohort,
        candidates,
        lasso,
        direct,
        evidence=params.evidence,
        fdr=params.fdr,
        threads=snakemake.threads,
    )
    genes = order_table(cohort, candidates)
    write_table(edges, output.edges)
    write_table(genes, output.order)
    write_graphml(genes, edges, output.graphml)
    save_record(
        output.summary, "network_summary", **network_summary(cohort, lasso, edges, **params)
    )
