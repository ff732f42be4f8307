"""Proof that no unwatched column should have entered during a block of knots.

A column stays out while |⟨x, r⟩| < λ, and both sides are linear between knots. One coarse pass
over all columns gives ⟨x, r⟩ at the block's end, as the last pass did for its start. In between,
the residual strays from the chord by a known distance, which bounds ⟨x, r⟩ for every x at once:

    r at start ●───────────────● r at end
                ╲__●___●___●__╱              |⟨x, r⟩| ≤ |⟨x, chord⟩| + ‖x‖ · stray

The few columns that this leaves in doubt are tested at each knot in full precision.
"""

import math
from typing import NamedTuple

import numpy as np

from lassodag.compiled import kernel
from lassodag.lasso.coarse import coarse_products
from lassodag.lasso.events import PERFECT_FIT
from lassodag.lasso.fit import PENALTY, RSS
from lassodag.lasso.history import ALONG, POINTS, STRAY, TERMS, History, measure_chord
from lassodag.lasso.products import Columns, combine_rows, dot, inner_products
from lassodag.lasso.simd import ALLOCATING, INNER, plain_int, scratch_matrix

_NEAR = 1 - 1e-7  # a correlation this close to λ could be a tie, which only watching decides


def screening_pays(n_candidates: int, n_samples: int) -> bool:
    """Whether it beats watching every candidate, when there is a Gram matrix."""
    return n_candidates > max(1.25 * n_samples, 400)


def block_length(n_candidates: int) -> int:
    """Longer blocks need fewer passes over the candidates, but more of them watched."""
    return min(max(round(math.sqrt(n_candidates) / 2), 8), 48)


class Screen(NamedTuple):
    candidates: np.ndarray
    # For each candidate:
    at_start: np.ndarray  # coarse ⟨x, r⟩
    at_end: np.ndarray
    trend: np.ndarray  # how ⟨x, r⟩/λ changed over the last block
    # For each column of the design:
    unwatched: np.ndarray  # could enter, but is not followed in this block
    pinned: np.ndarray  # was found too late, so must be watched until a block succeeds
    # Scratch:
    residual: np.ndarray
    single: np.ndarray
    products: np.ndarray


@kernel(**ALLOCATING)
def new_screen(columns: Columns, candidates: np.ndarray) -> Screen:
    n_columns, length = columns.values.shape
    by_candidate = scratch_matrix(plain_int(4), len(candidates) + 1)
    by_sample = scratch_matrix(plain_int(2), length)
    return Screen(
        candidates,
        by_candidate[0],
        by_candidate[1],
        by_candidate[2],
        np.zeros(n_columns, np.int8),
        np.zeros(n_columns, np.int8),
        by_sample[0],
        by_sample[1].view(np.float32),
        by_candidate[3],
    )


@kernel(**INNER)
def survey(screen: Screen, history: History, columns: Columns, point: int) -> None:
    """Set `at_end` to the coarse correlations at a point."""
    length, terms, weights = columns.values.shape[1], history.sizes[TERMS], history.weights[point]
    combine_rows(columns.values, history.terms, weights, terms, length, screen.residual)
    for i in range(length):
        screen.single[i] = screen.residual[i]
    coarse_products(columns, screen.single, screen.candidates, screen.at_end)


@kernel(**INNER)
def start_screen(screen: Screen, columns: Columns) -> float:
    """After a survey of the target itself. Returns a λ just above the first knot."""
    penalty = 1e-30
    for i in range(len(screen.candidates)):
        screen.at_start[i], screen.trend[i] = screen.at_end[i], 0.0
        error = columns.coarse_error[np.uintp(screen.candidates[i])]
        penalty = max(penalty, abs(screen.at_end[i]) + error)
    return penalty


@kernel(**INNER)
def move_screen(screen: Screen, history: History, point: int) -> None:
    """After a survey of `point`, make that the start of the next block."""
    before, now = 1 / history.levels[PENALTY, 0], 1 / history.levels[PENALTY, point]
    for i in range(len(screen.candidates)):
        screen.trend[i] = screen.at_end[i] * now - screen.at_start[i] * before
        screen.at_start[i] = screen.at_end[i]


@kernel(**INNER)
def last_valid_point(screen: Screen, history: History, columns: Columns) -> int:
    """After a survey of the last point: the last before an unwatched column reaches ±λ.

    The columns that do are pinned.
    """
    last, terms, levels = history.sizes[POINTS] - 1, history.sizes[TERMS], history.levels
    worst_stray, valid = measure_chord(history), last
    top, bottom = levels[PENALTY, 0], levels[PENALTY, last]
    norm_at_start = math.sqrt(abs(levels[RSS, 0]) + PERFECT_FIT)
    norm_at_end = math.sqrt(abs(levels[RSS, last]) + PERFECT_FIT)
    for i in range(len(screen.candidates)):
        column = np.uintp(screen.candidates[i])
        norm, error = columns.norms[column], columns.coarse_error[column]
        start = abs(screen.at_start[i]) + error * norm_at_start
        end = abs(screen.at_end[i]) + error * norm_at_end
        safe = _NEAR - worst_stray * norm
        if (start < safe * top and end < safe * bottom) or not screen.unwatched[column]:
            continue
        has_products = False
        for point in range(1, last + 1):
            along, limit = levels[ALONG, point], _NEAR * levels[PENALTY, point]
            if (1 - along) * start + along * end + norm * levels[STRAY, point] < limit:
                continue
            if not has_products:
                inner_products(columns, screen.candidates[i], history.terms, terms, screen.products)
                has_products = True
            if abs(dot(screen.products, history.weights[point], terms)) >= limit:
                screen.pinned[column], valid = True, min(valid, point - 1)
                break
    return valid
