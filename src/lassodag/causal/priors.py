"""The kinds of term, and how common each is, as learnt from the cohort.

A term of gene i in the model of gene j is one column, u + slope · g, of i's level and anchor. The
slope says what the term means:

    shared     0, give or take the error of i's cis effect: i's anchor does not move j
    by chance  that of i's expression, from an anchor that was picked for a chance fit with it
    mediated   that of i's expression: j follows it, whatever moves it
    beyond     one of a grid: the variant also changes what i does, or i's level is noisy
    locus      infinite: something near i acts on j

Mediated and beyond are causal; shared and by chance are not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lassodag.causal.variables import CLEAR_CIS_Z, Variables

BEYOND_SLOPES = (0.4, 0.8, 1.6, 3.2, -0.4, -0.8, -1.6, -3.2)
SHARED_TERM, BY_CHANCE, MEDIATED, FIRST_BEYOND = range(4)
LOCUS_TERM = FIRST_BEYOND + len(BEYOND_SLOPES)
KINDS = LOCUS_TERM + 1
SHARED, CAUSAL, LOCUS = range(3)
MEANING = np.array([SHARED, SHARED, *[CAUSAL] * (LOCUS_TERM - MEDIATED), LOCUS])
STEPS_PER_T = 8  # of the table of strengths

_BEYOND_SPREAD, _MEDIATED_SPREAD = 0.3, 0.15  # SD of a slope, as a share of it
_CHANCE_Z = 4.0  # the best of a gene's variants can come this far with no true effect
_STRENGTHS = 3 * 1.5 ** np.arange(9)  # t statistics, at the centres of a mixture
_T = np.arange(100 * STEPS_PER_T) / STEPS_PER_T
_FLOOR = 0.125  # of the causal terms, below which shared and locus never fall
_CLUMPING = (0.3, 50.0)
_BARRED, _UNCLEAR, _CLEAR = range(3)


class GenePriors(NamedTuple):
    """`Priors` spelt out by gene, for the sampler."""

    slopes: np.ndarray  # (genes, kinds)
    slope_variances: np.ndarray
    shares: np.ndarray  # (genes, kinds), summing to 1 within each meaning
    rates: np.ndarray  # (genes, meanings): prior odds of a term, per (clumping + terms it has)
    clumping: np.ndarray
    densities: np.ndarray  # (meanings, steps of t), over that of a standard normal at 0


@dataclass(frozen=True)
class Priors:
    """Genes are in three groups: cannot regulate, no clear cis effect, and a clear one."""

    terms: np.ndarray  # (groups, kinds): in how many models a gene has such a term, on average
    strengths: np.ndarray  # (meanings, strengths): weights of the mixture
    clumping: np.ndarray  # by meaning, the shape of a gamma law of rates; small where hubs are

    @classmethod
    def initial(cls) -> "Priors":
        terms = np.tile([1.0, 0.0, 0.2, *[0.025] * len(BEYOND_SLOPES), 0.2], (3, 1))
        strengths = np.tile(1 / _STRENGTHS / (1 / _STRENGTHS).sum(), (3, 1))
        return cls(terms, strengths, np.full(3, 2.0))

    @classmethod
    def mean(cls, steps: Sequence["Priors"]) -> "Priors":
        fields = zip(*(vars(step).values() for step in steps), strict=True)
        return cls(*(np.mean(values, axis=0) for values in fields))

    def learnt(
        self, groups: np.ndarray, sources: np.ndarray, kinds: np.ndarray, t: np.ndarray
    ) -> "Priors":
        """One step of stochastic EM, from the terms of a chain's state."""
        meanings, sizes = MEANING[kinds], np.bincount(groups, minlength=3)
        terms = np.tile([1.0, 0.0, 0.5, *[0.1] * len(BEYOND_SLOPES), 1.0], (3, 1))
        np.add.at(terms, (groups[sources], kinds), 1)
        terms /= sizes[:, None] + 1
        belongs = self.strengths[meanings] * _mixture(np.minimum(t, _T[-1]))
        belongs /= belongs.sum(axis=1, keepdims=True)
        strengths = np.array([belongs[meanings == m].sum(axis=0) for m in range(3)])
        strengths += 3 * Priors.initial().strengths
        counted = strengths.sum(axis=1)
        strengths = np.maximum(strengths, _FLOOR * strengths[CAUSAL])
        raised = strengths.sum(axis=1) / counted
        terms *= raised[MEANING]
        least = _FLOOR * terms[:, MEANING == CAUSAL].sum(axis=1, keepdims=True)
        terms[:, [SHARED_TERM, LOCUS_TERM]] = np.maximum(terms[:, [SHARED_TERM, LOCUS_TERM]], least)
        clumping = [_clumping(groups, sources[meanings == m]) for m in range(3)]
        return Priors(terms, strengths / strengths.sum(axis=1, keepdims=True), np.array(clumping))

    def by_gene(self, variables: Variables, groups: np.ndarray) -> GenePriors:
        genes, anchored = len(groups), variables.anchored
        slopes = np.tile([0.0, 0.0, 0.0, *BEYOND_SLOPES, 0.0], (genes, 1))
        slopes[:, BY_CHANCE] = slopes[:, MEDIATED] = variables.cis_slope
        variances = (_BEYOND_SPREAD * slopes) ** 2
        variances[:, MEDIATED] = (_MEDIATED_SPREAD * variables.cis_slope) ** 2
        variances[:, SHARED_TERM] = variances[:, BY_CHANCE] = 1 / variables.dof

        terms = self.terms[groups]
        chance = expit((_CHANCE_Z**2 - variables.cis_evidence**2) / 2) / 2
        chance = np.where(anchored & (chance > 1e-6), chance, 0)
        shared = terms[:, SHARED_TERM] + terms[:, BY_CHANCE]
        terms[:, SHARED_TERM], terms[:, BY_CHANCE] = shared * (1 - chance), shared * chance
        terms[groups != _CLEAR, MEDIATED] = 0
        terms[np.ix_(groups == _BARRED, MEANING == CAUSAL)] = 0
        terms[~anchored, LOCUS_TERM] = 0
        means = terms @ (MEANING[:, None] == np.arange(3))
        shares = terms / np.maximum(means, 1e-300)[:, MEANING]
        rates = means / (self.clumping + means) / genes
        densities = np.ascontiguousarray(self.strengths @ _mixture(_T).T)
        return GenePriors(slopes, variances, shares, rates, self.clumping, densities)


def gene_groups(variables: Variables, may_regulate: np.ndarray) -> np.ndarray:
    by_cis = np.where(variables.cis_evidence > CLEAR_CIS_Z, _CLEAR, _UNCLEAR)
    return np.where(may_regulate & variables.common, by_cis, _BARRED)


def _mixture(t: np.ndarray) -> np.ndarray:
    """The density of t, of either sign, under each strength, times √(2π)."""
    spread = np.hypot(1, _STRENGTHS / 5)
    near, far = (np.exp(-(((t[:, None] + s * _STRENGTHS) / spread) ** 2) / 2) for s in (-1, 1))
    return (near + far) / spread / 2


def _clumping(groups: np.ndarray, sources: np.ndarray) -> float:
    """The shape at which a negative binomial law has as many genes without a term as were seen."""
    counts = np.bincount(sources, minlength=len(groups))
    means = np.bincount(groups, counts) / np.maximum(np.bincount(groups), 1)
    shapes = np.geomspace(*_CLUMPING, 30)[::-1, None]  # a tie goes to the least clumping
    without = (1 + means / shapes) ** -shapes @ np.bincount(groups)
    return float(shapes[np.argmin(np.abs(without - (counts == 0).sum())), 0])
