"""The order, seen through the network that it leads to."""

import numpy as np
import pytest
from support.order import cohort_of, geuvadis, libfindr_result

from lassodag.network.regressions import lasso_pvalues
from lassodag.order.candidates import Candidates
from lassodag.order.choose import choose_candidates


def bonferroni_edges(cohort, candidates):
    found = lasso_pvalues(cohort, candidates, max_p=0.05 / candidates.total)
    return set(zip(candidates.order[found.regulator], candidates.order[found.target], strict=True))


def test_our_order_gives_nearly_the_network_of_libfindrs():
    cohort = cohort_of(*geuvadis(1000))
    their_order = libfindr_result("genes1000/order").astype(np.intp)
    theirs = bonferroni_edges(cohort, Candidates.complete(their_order))
    ours = bonferroni_edges(cohort, choose_candidates(cohort))
    assert len(theirs) == pytest.approx(1707, rel=0.01)
    assert len(ours) == pytest.approx(len(theirs), rel=0.03)
    assert len(ours & theirs) >= 0.9 * len(theirs)
