from lassodag.cohort.model import Cohort
from lassodag.order.choose import choose_candidates
from lassodag.order.refine.search import refined_candidates
from lassodag.pipeline.logs import logged_script

with logged_script(snakemake):
    cohort, threads = Cohort.load(snakemake.input.cohort), snakemake.threads
    if cohort.has_order:
        candidates = choose_candidates(cohort, libfindr=snakemake.params.libfindr, threads=threads)
    else:  # the cohort step lets this pass only for `order: refined`
        candidates = refined_candidates(cohort, None, threads=threads)
    candidates.save(snakemake.output[0])
