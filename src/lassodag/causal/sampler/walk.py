"""A chain of sweeps, and the terms that it stands on."""

from typing import NamedTuple

import numpy as np

from lassodag.causal.pools import Pools
from lassodag.causal.priors import GenePriors
from lassodag.causal.sampler.models import ABSENT, Models, add_term, empty_models
from lassodag.causal.sampler.moves import TALLIES, sweep
from lassodag.causal.variables import Variables
from lassodag.compiled import kernel

_FIRST_HEAT = 0.25
# No regression is exact, and a large cohort would take its small faults for edges. Evidence is
# tempered as if each partial correlation had an error of this size besides that of sampling.
_MISFIT = 0.02


class Terms(NamedTuple):
    """Sorted by target."""

    sources: np.ndarray
    targets: np.ndarray
    kinds: np.ndarray
    columns: np.ndarray
    strengths: np.ndarray


class Walk:
    def __init__(
        self,
        variables: Variables,
        pools: Pools,
        allowed: np.ndarray,
        rng: np.random.Generator,
        start: Terms | None = None,
    ) -> None:
        self._models, self._rng = empty_models(variables, pools, allowed), rng
        if start is not None:
            _add_terms(self._models, pools.find(start.sources, start.targets), start)

    def warm_up(self, priors: GenePriors, sweeps: int) -> None:
        """From a flattened likelihood to the true one, so that the clearest terms come first."""
        self._run(priors, np.linspace(_FIRST_HEAT, 1, sweeps))

    def sample(self, priors: GenePriors, sweeps: int) -> np.ndarray:
        """The mean tally, of shape (entries, TALLIES)."""
        return self._run(priors, np.ones(sweeps)) / sweeps

    @property
    def terms(self) -> Terms:
        present = self._models.kinds != ABSENT
        return Terms(*(getattr(self._models, name)[present] for name in Terms._fields))

    def _run(self, priors: GenePriors, heats: np.ndarray) -> np.ndarray:
        tally = np.zeros((len(self._models.sources), TALLIES))
        for heat in heats:
            sweep(
                self._models,
                priors,
                heat / (1 + self._models.dof * _MISFIT**2),
                int(self._rng.integers(2**32)),
                tally,
            )
        return tally


@kernel()
def _add_terms(models: Models, entries: np.ndarray, terms: Terms) -> None:
    for k, entry in enumerate(entries):
        kind, t = int(terms.kinds[k]), float(terms.strengths[k])
        add_term(models, entry, kind, float(terms.columns[k, 0]), float(terms.columns[k, 1]), t)
