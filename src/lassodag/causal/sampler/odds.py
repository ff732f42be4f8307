"""The posterior odds of each kind of term, against none, given the rest of the target's model."""

import numpy as np

from lassodag.causal.priors import CAUSAL, KINDS, LOCUS_TERM, MEANING, STEPS_PER_T, GenePriors
from lassodag.causal.sampler.models import GG, GY, MAX_TERMS, UG, UU, UY, Models, inlined_kernel

ODDS, ON_U, ON_G, STRENGTH = range(4)
NO_TERM = -1e30

_LEAST_CHI_SQUARE = 6.0  # a term that explains less is not entertained
_NEGLIGIBLE = 40.0  # chi-square short of the best slope's


@inlined_kernel
def free_fit(models: Models, entry: int) -> tuple[float, float, float, float]:
    """The coefficients of u and g, the variance that they explain, and their determinant."""
    given = models.given
    uu, ug, gg = float(given[UU, entry]), float(given[UG, entry]), float(given[GG, entry])
    determinant = max(uu * gg - ug * ug, 1e-9)
    on_u = (gg * given[UY, entry] - ug * given[GY, entry]) / determinant
    on_g = (uu * given[GY, entry] - ug * given[UY, entry]) / determinant
    return on_u, on_g, on_u * given[UY, entry] + on_g * given[GY, entry], determinant


@inlined_kernel
def is_entertained(
    models: Models, priors: GenePriors, entry: int, heat: float, least: float
) -> bool:
    """Whether a quick bound on the log odds of any term reaches `least`."""
    source, target = models.sources[entry], models.targets[entry]
    explained, total = free_fit(models, entry)[2], models.unexplained[target]
    if explained * models.dof < _LEAST_CHI_SQUARE * total or models.sizes[target] == MAX_TERMS:
        return False
    prior = 0.0
    for meaning in range(3):
        has = models.meaning_counts[source, meaning]
        prior += priors.rates[source, meaning] * (priors.clumping[meaning] + has)
    return heat * models.dof / 2 * explained / max(total - explained, 1e-6) + np.log(prior) > least


@inlined_kernel
def term_odds(
    models: Models, priors: GenePriors, entry: int, heat: float, out: np.ndarray
) -> float:
    """Fill `out`, of shape (4, kinds), and return the log of the unit in which its odds are.

    The Bayes factor is the likelihood ratio times the prior density of the term's t statistic.
    A slope's uncertainty is integrated out at the fitted coefficient.
    """
    source, target, given = models.sources[entry], models.targets[entry], models.given
    uu, ug, gg = float(given[UU, entry]), float(given[UG, entry]), float(given[GG, entry])
    uy, gy, total = float(given[UY, entry]), float(given[GY, entry]), models.unexplained[target]
    dof = max(models.dof - 1 - models.sizes[target], 2)
    free_u, free_g, most, determinant = free_fit(models, entry)
    least_left = max(total - most, 1e-3 * total)
    precision = dof / least_left
    for kind in range(KINDS):
        out[ODDS, kind] = 0.0
        meaning, share = MEANING[kind], priors.shares[source, kind]
        if share == 0 or (meaning == CAUSAL and not models.allowed[entry]):
            continue
        if kind == LOCUS_TERM:
            on_u, on_g, short, loose = 0.0, 1.0, most - gy * gy / gg, 1.0
        else:
            slope = priors.slopes[source, kind]
            inverse, along = 1 / (uu + slope * (2 * ug + slope * gg)), uy + slope * gy
            fitted = along * inverse
            play = priors.slope_variances[source, kind] * fitted * fitted
            loose = 1 / (1 + play * determinant * inverse * precision)
            short = (most - fitted * along) * loose
            on_u = free_u + loose * (fitted - free_u)
            on_g = free_g + loose * (fitted * slope - free_g)
        if kind != LOCUS_TERM and heat * short * precision > _NEGLIGIBLE:
            continue
        left = least_left + max(short, 0.0)
        t = np.sqrt(max(total - left, 0.0) * dof / left)
        step = min(int(t * STEPS_PER_T + 0.5), priors.densities.shape[1] - 1)
        has = models.meaning_counts[source, meaning]
        prior = priors.rates[source, meaning] * (priors.clumping[meaning] + has)
        prior *= (share + models.kind_counts[source, kind]) / (1 + has)
        fit = np.exp(-heat * dof / 2 * np.log(left / least_left))
        out[ODDS, kind] = prior * priors.densities[meaning, step] * np.sqrt(loose) * fit
        out[ON_U, kind], out[ON_G, kind], out[STRENGTH, kind] = on_u, on_g, t
    return heat * dof / 2 * np.log(total / least_left)
