"""Which edges the verdicts rest on.

The tests are about false edges. Real ones crowd the top of a ranking, in numbers that do not grow
with a target's candidates, and far down it even good methods run into ties. So verdicts rest on a
window just below the top:

    best | set aside, as they may be real | window | the rest | worst
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lassodag.calibration.scores import Scores

# The top and the window each hold this many edges per target, within these shares of all
# candidates. The lower bounds give large networks the paper's window, from 3% to 5%.
_EDGES_PER_TARGET = 15
_TOP_SHARE = (0.03, 0.1)
_WINDOW_SHARE = (0.02, 0.1)


@dataclass(frozen=True)
class Window:
    """A range (`above`, `up_to`] of `Scores.value`; the whole list if that stops short of it."""

    above: float | None
    up_to: float
    description: str
    is_whole_list: bool = False
    real_per_target: float = 0  # how many of the edges inside may yet be real

    def counts(self, scores: Scores) -> pd.DataFrame:
        """For each target, the `candidates` not set aside, and the `significant` ones inside."""
        aside = 0 if self.above is None else scores.counts(self.above)
        table = pd.DataFrame(
            {
                "target": np.arange(len(scores.n_candidates)),
                "all_candidates": scores.n_candidates,
                "candidates": scores.n_candidates - aside,
                "significant": scores.counts(self.up_to) - aside,
            }
        )
        return table[table["candidates"] > 0].reset_index(drop=True)


def choose_window(scores: Scores, listed: int, *, null_data: bool = False) -> Window:
    """`listed` counts the candidates that the file names, whatever their score."""
    mean_candidates = scores.total / int(np.count_nonzero(scores.n_candidates))
    share = _EDGES_PER_TARGET / mean_candidates
    start = 0 if null_data else float(np.clip(share, *_TOP_SHARE))
    stop = start + float(np.clip(share, *_WINDOW_SHARE))
    last = float(scores.value[-1]) if len(scores.value) else -np.inf
    real_per_target = start * mean_candidates
    if scores.are_pvalues:
        goes_past = last >= np.log(stop) or listed > len(scores.value)  # the latter lists p = 1
        if listed == scores.total or (goes_past and listed >= stop * scores.total):
            text = f"the p-values from {start:.2g} to {stop:.2g}"
            return Window(np.log(start) if start else None, np.log(stop), text)
        if start and listed > 2 * np.exp(last) * scores.total:
            real_per_target = np.inf  # by its own p-values, most of the list is real
    elif scores.quantile(stop) < last:
        text = f"the scores that rank from {start:.1%} to {stop:.1%} of all candidates"
        return Window(scores.quantile(start) if start else None, scores.quantile(stop), text)
    return Window(None, last, "the whole list", True, real_per_target)


def best_edges(scores: Scores) -> Window:
    """The very top of the ranking: as many edges as there are targets, and any that tie."""
    best = scores.value[: np.count_nonzero(scores.n_candidates)]
    return Window(None, best.max(initial=-np.inf), "the best edges")
