"""One sweep of the sampler: both directions of each pair together, then exchanges of terms."""

import numpy as np

from lassodag.causal.priors import KINDS, LOCUS, LOCUS_TERM, MEANING, GenePriors
from lassodag.causal.sampler.models import (
    ABSENT,
    GG,
    GY,
    Models,
    add_term,
    drop_term,
    inlined_kernel,
    inner_kernel,
    refit,
)
from lassodag.causal.sampler.odds import (
    NO_TERM,
    ODDS,
    ON_G,
    ON_U,
    STRENGTH,
    free_fit,
    is_entertained,
    term_odds,
)
from lassodag.compiled import kernel

# Columns of a tally, after one for each meaning. These are weighted by the chance of any term.
EFFECT, EFFECT_SQUARED, ANCHOR_Z = range(3, 6)
TALLIES = 6

_EXCHANGES = 2  # for each gene in a sweep
_LEAST_LOG_ODDS = -2.5  # of a bound, which the odds fall short of some tenfold
_OUTCLASSED = 6.0  # log odds behind the term that a rival would replace


@kernel()
def sweep(models: Models, priors: GenePriors, heat: float, seed: int, tally: np.ndarray) -> None:
    """Adds each entry's conditional probabilities to `tally`. `heat` tempers the likelihood."""
    np.random.seed(seed)  # noqa: NPY002  (numba's generator, which is the thread's own)
    order = np.argsort(np.array([_uniform() for _ in models.sizes]))
    odds = np.zeros((models.basis.shape[1] + 1, 4, KINDS))
    weights = np.zeros((len(odds), 2))
    _visit_genes(
        models,
        priors,
        heat,
        order,
        odds,
        weights,
        tally,
    )


@inner_kernel
def _visit_genes(
    models: Models,
    priors: GenePriors,
    heat: float,
    order: np.ndarray,
    odds: np.ndarray,
    weights: np.ndarray,
    tally: np.ndarray,
) -> None:
    for target in order:
        for entry in range(models.starts[target], models.starts[target + 1]):
            if models.sources[entry] < target:
                _draw_pair(models, priors, entry, heat, odds, weights, tally)
        for _ in range(min(models.sizes[target], _EXCHANGES)):
            if models.sizes[target]:
                _exchange(models, priors, target, heat, odds, weights)


@inner_kernel
def _uniform() -> float:
    return np.random.random()  # noqa: NPY002


@inlined_kernel
def _descends(models: Models, gene: int, ancestor: int) -> bool:
    """Whether the ancestor's level reaches the gene through one term or two.

    A cycle of two or three would count one correlation twice. Longer ones are allowed.
    """
    terms, sizes, kinds, sources = models.terms, models.sizes, models.kinds, models.sources
    for a in range(sizes[gene]):
        if kinds[terms[gene, a]] == LOCUS_TERM:
            continue
        parent = sources[terms[gene, a]]
        if parent == ancestor:
            return True
        for b in range(sizes[parent]):
            if sources[terms[parent, b]] == ancestor and kinds[terms[parent, b]] != LOCUS_TERM:
                return True
    return False


@inner_kernel
def _weigh(
    models: Models, priors: GenePriors, entry: int, heat: float, odds: np.ndarray
) -> tuple[float, float]:
    """The log odds of a term with the source's level in it, and of its locus alone."""
    unit = term_odds(models, priors, entry, heat, odds)
    with_level = 0.0
    for kind in range(LOCUS_TERM):
        with_level += odds[ODDS, kind]
    if with_level == 0 or _descends(models, models.sources[entry], models.targets[entry]):
        level = NO_TERM
    else:
        level = unit + np.log(with_level)
        for kind in range(LOCUS_TERM):
            odds[ODDS, kind] /= with_level
    return level, unit + np.log(odds[ODDS, LOCUS_TERM]) if odds[ODDS, LOCUS_TERM] else NO_TERM


@inner_kernel
def _add_drawn(models: Models, entry: int, odds: np.ndarray, with_level: bool) -> None:
    kind = LOCUS_TERM
    if with_level:
        left = _uniform()
        for option in range(LOCUS_TERM):
            if odds[ODDS, option] > 0 and left >= 0:
                kind, left = option, left - odds[ODDS, option]
    length = max(np.sqrt(odds[ON_U, kind] ** 2 + odds[ON_G, kind] ** 2), 1e-30)
    on_u, on_g = odds[ON_U, kind] / length, odds[ON_G, kind] / length
    add_term(models, entry, kind, on_u, on_g, odds[STRENGTH, kind])


@inlined_kernel
def _draw_pair(
    models: Models,
    priors: GenePriors,
    forward: int,
    heat: float,
    odds: np.ndarray,
    weights: np.ndarray,
    tally: np.ndarray,
) -> None:
    """At most one of the two directions has a term with a level in it."""
    entries = (forward, models.reverse[forward])
    for entry in entries:
        if models.kinds[entry] != ABSENT:
            drop_term(models, entry)
        if models.stale[models.targets[entry]]:
            refit(models, models.targets[entry])
    entertained = (
        is_entertained(models, priors, entries[0], heat, _LEAST_LOG_ODDS),
        is_entertained(models, priors, entries[1], heat, _LEAST_LOG_ODDS),
    )
    if not (entertained[0] or entertained[1]):
        return
    for side in range(2):
        level = locus = NO_TERM
        if entertained[side]:
            level, locus = _weigh(models, priors, entries[side], heat, odds[side])
        without_level = max(locus, 0.0) + np.log1p(np.exp(-abs(locus)))
        weights[side, 0], weights[side, 1] = level - without_level, np.exp(locus - without_level)
    top = max(weights[0, 0], weights[1, 0], 0.0)
    levels = (np.exp(weights[0, 0] - top), np.exp(weights[1, 0] - top))
    total = levels[0] + levels[1] + np.exp(-top)
    drawn = _uniform() * total
    chosen = 0 if drawn < levels[0] else 1 if drawn < levels[0] + levels[1] else ABSENT
    for side in range(2):
        if entertained[side]:
            entry, level = entries[side], levels[side] / total
            _record(models, entry, level, (1 - level) * weights[side, 1], odds[side], tally[entry])
            if side == chosen or _uniform() < weights[side, 1]:
                _add_drawn(models, entry, odds[side], side == chosen)


@inlined_kernel
def _record(
    models: Models, entry: int, level: float, locus: float, odds: np.ndarray, tally: np.ndarray
) -> None:
    for kind in range(LOCUS_TERM):
        tally[MEANING[kind]] += level * odds[ODDS, kind]
    tally[LOCUS] += locus
    effect, _, explained, determinant = free_fit(models, entry)
    total, gg = models.unexplained[models.targets[entry]], models.given[GG, entry]
    variance = max(total - explained, 0.0) / models.dof * gg / determinant
    tally[EFFECT] += (level + locus) * effect
    tally[EFFECT_SQUARED] += (level + locus) * (effect * effect + variance)
    anchor_z = models.given[GY, entry] * np.sqrt(models.dof / (max(gg, 1e-6) * total))
    tally[ANCHOR_Z] += (level + locus) * anchor_z


@inner_kernel
def _exchange(
    models: Models,
    priors: GenePriors,
    target: int,
    heat: float,
    odds: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Draw one of the target's terms again from the whole pool, so that linked genes compete."""
    dropped = models.terms[target, int(_uniform() * models.sizes[target])]
    drop_term(models, dropped)
    refit(models, target)
    least = max(max(_weigh(models, priors, dropped, heat, odds[0])) - _OUTCLASSED, _LEAST_LOG_ODDS)
    first, size = models.starts[target], models.starts[target + 1] - models.starts[target]
    top = NO_TERM
    for place in range(size):
        entry, level, locus = first + place, NO_TERM, NO_TERM
        if models.kinds[entry] == ABSENT and is_entertained(models, priors, entry, heat, least):
            level, locus = _weigh(models, priors, entry, heat, odds[place])
        weights[place, 0], weights[place, 1], top = level, locus, max(top, level, locus)
    if top == NO_TERM:
        return
    total = 0.0
    for place in range(size):
        for option in range(2):
            if weights[place, option] > top - 30:
                total += np.exp(weights[place, option] - top)
            weights[place, option] = total
    drawn = _uniform() * total
    for place in range(size):
        if drawn < weights[place, 1]:
            _add_drawn(models, first + place, odds[place], drawn < weights[place, 0])
            return
