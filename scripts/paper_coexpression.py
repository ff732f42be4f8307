from lassodag.cohort.model import Cohort
from lassodag.network.pvalues import PValues
from lassodag.order.candidates import Candidates
from lassodag.paper.coexpression import coexpression_steps
from lassodag.pipeline.logs import logged_script
from lassodag.tables import write_table

given = snakemake.input
with logged_script(snakemake):
    cohort = Cohort.load(given.cohort)
    expression = cohort.expression[:, Candidates.load(given.order).order]
    steps = coexpression_steps(expression, PValues.load(given.lasso), lost_dof=cohort.lost_dof)
    write_table(steps, snakemake.output[0])
