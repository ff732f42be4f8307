"""Results stored by each released format version still open whole. Never rewrite these files."""

from pathlib import Path

import numpy as np

from lassodag.cohort.model import Cohort
from lassodag.network.pvalues import PValues
from lassodag.network.regressions import lasso_pvalues
from lassodag.order.candidates import Candidates
from lassodag.storage import load_record

VERSION_1 = Path(__file__).parent / "data" / "format_1"


def test_format_1_opens_and_its_parts_still_agree():
    cohort = Cohort.load(VERSION_1 / "cohort.npz")
    candidates = Candidates.load(VERSION_1 / "order.base.npz")
    stored = PValues.load(VERSION_1 / "network.lassopv.npz")
    summary = load_record(VERSION_1 / "cohort.json", "cohort_summary")
    assert cohort.genotypes.shape == (summary["samples"], summary["genes"]) == (40, 12)
    assert load_record(VERSION_1 / "network.json", "network_summary")["candidates"] == stored.total
    fresh = lasso_pvalues(cohort, candidates, max_p=stored.max_p)
    assert len(stored.log_p) > 0
    np.testing.assert_array_equal(stored.regulator, fresh.regulator)
    np.testing.assert_allclose(stored.log_p, fresh.log_p)
