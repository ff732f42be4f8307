from lassodag.cohort.model import Cohort
from lassodag.order.candidates import Candidates
from lassodag.order.refine.search import refined_candidates
from lassodag.pipeline.logs import logged_script

with logged_script(snakemake):
    cohort, candidates = Cohort.load(snakemake.input.cohort), Candidates.load(snakemake.input.start)
    if cohort.has_order:  # otherwise the first order was already the likelihood's
        candidates = refined_candidates(cohort, candidates, threads=snakemake.threads)
    candidates.save(snakemake.output[0])
