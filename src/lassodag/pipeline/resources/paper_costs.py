"""What the steps behind the paper's figures cost, on the scale of `costs`."""

from collections.abc import Callable

from lassodag.pipeline.datasets import Shape
from lassodag.pipeline.resources import costs
from lassodag.pipeline.resources.costs import Cost


def tests(shape: Shape) -> Cost:
    """For all four datasets, of which this is the largest."""
    return Cost(3 + 3e-3 * shape.genes, 100 + costs.gather(shape).megabytes)


def null_seeds(seeds: int) -> Callable[[Shape], Cost]:
    def cost(shape: Shape) -> Cost:
        one = costs.lasso(shape)
        return Cost(seeds * (2 * one.seconds + 5e-3 * shape.genes), one.megabytes)

    return cost


def simulated(targets: int) -> Callable[[Shape], Cost]:
    def cost(shape: Shape) -> Cost:
        residuals = shape.samples * min(shape.genes, 2 * shape.samples)
        seconds = targets * (2e-4 * shape.samples + 1e-6 * residuals)
        return Cost(seconds, costs.design(shape).megabytes + 5e-5 * residuals)

    return cost


def coexpression(shape: Shape) -> Cost:
    seconds = shape.genes**2 * (2e-7 + 1e-10 * shape.samples)
    megabytes = shape.genes * (0.03 + 3e-5 * shape.samples) + costs.gather(shape).megabytes / 4
    return Cost(2 + seconds, megabytes)
