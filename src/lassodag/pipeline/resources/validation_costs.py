"""What the validation jobs cost, on the scale of `costs`."""

from lassodag.pipeline.datasets import Shape
from lassodag.pipeline.resources import causal_costs, costs
from lassodag.pipeline.resources.costs import Cost


def networks(shape: Shape, cohorts: int) -> Cost:
    """Up to three orders for each cohort, with every test under each."""
    once = [costs.order(shape), costs.refinement(shape)]
    per_order = [costs.lasso(shape), costs.direct(shape), costs.edges(shape)]
    seconds = sum(step.seconds for step in once + 3 * per_order)
    return Cost(cohorts * seconds, sum(step.megabytes for step in once + per_order))


def simulation(genes: int, samples: int, cohorts: int) -> Cost:
    """Pearson's test and Findr's score hold every pair at once."""
    shape = Shape(genes, samples, max_p=0.1)
    cost, causal = networks(shape, cohorts), causal_costs.all_steps(shape)
    return Cost(
        cost.seconds + cohorts * sum(step.seconds for step in causal),
        cost.megabytes + max(step.megabytes for step in causal) + 1e-4 * genes**2,
    )


def halves(shape: Shape) -> Cost:
    return networks(shape, 2)
