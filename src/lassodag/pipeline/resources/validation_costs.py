"""What the validation jobs cost, on the scale of `costs`."""

from lassodag.pipeline.datasets import Shape
from lassodag.pipeline.resources import costs
from lassodag.pipeline.resources.costs import Cost


def networks(shape: Shape, cohorts: int) -> Cost:
    """Up to three orders for each cohort, with every test under each."""
    once = [costs.order(shape), costs.refinement(shape)]
    per_order = [costs.lasso(shape), costs.direct(shape), costs.edges(shape)]
    seconds = sum(step.seconds for step in once + 3 * per_order)
    return Cost(cohorts * seconds, sum(step.megabytes for step in once + per_order))


def simulation(genes: int, samples: int, cohorts: int) -> Cost:
    """Pearson's test holds every pair at once."""
    cost = networks(Shape(genes, samples, max_p=0.1), cohorts)
    return Cost(cost.seconds, cost.megabytes + 5e-5 * genes**2)


def halves(shape: Shape) -> Cost:
    return networks(shape, 2)
