"""A two-set Venn diagram whose three areas are in proportion to the counts."""

import math

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, Patch
from scipy.optimize import brentq

from lassodag.plotting import BLUE, ORANGE, explain_empty


def venn_panel(axes: Axes, names: tuple[str, str], sizes: tuple[int, int], shared: int) -> None:
    axes.set_axis_off()
    if not any(sizes):
        explain_empty(axes, "Neither network\nhas an edge")
        return
    radii = [math.sqrt(size / math.pi) for size in sizes]
    centres = [0, centre_distance(sizes[0], sizes[1], shared)]
    fills = [to_rgba(BLUE, 0.6), to_rgba(ORANGE, 0.45)]
    for centre, radius, fill, edge in zip(centres, radii, fills, (BLUE, ORANGE), strict=True):
        axes.add_patch(Circle((centre, 0), radius, facecolor=fill, edgecolor=edge, linewidth=0.7))
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    regions = [
        _key(f"{names[0]} only: {sizes[0] - shared:,}", fills[:1]),
        _key(f"Both: {shared:,}", fills),
        _key(f"{names[1]} only: {sizes[1] - shared:,}", fills[1:]),
    ]
    axes.legend(handles=regions, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=0)


def centre_distance(first: float, second: float, shared: float) -> float:
    """How far apart two discs of these areas are when they have this area in common."""
    a, b = math.sqrt(first / math.pi), math.sqrt(second / math.pi)
    if shared == 0:
        return 1.05 * (a + b)
    if shared == min(first, second):
        return abs(a - b)

    def segment(radius: float, other: float, distance: float) -> float:
        cosine = (distance**2 + radius**2 - other**2) / (2 * distance * radius)
        angle = math.acos(max(-1, min(1, cosine)))
        return radius**2 * (angle - math.sin(2 * angle) / 2)

    return brentq(lambda d: segment(a, b, d) + segment(b, a, d) - shared, abs(a - b) + 1e-9, a + b)


def _key(label: str, layers: list[tuple[float, float, float, float]]) -> Patch:
    """A legend entry in the colour of these translucent layers on white."""
    red = green = blue = 1.0
    for r, g, b, alpha in layers:
        red, green, blue = (
            under + alpha * (over - under) for under, over in [(red, r), (green, g), (blue, b)]
        )
    return Patch(facecolor=(red, green, blue), label=label)
