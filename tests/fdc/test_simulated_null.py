import numpy as np
import pandas as pd
import pytest

from lassodag.cohort.null import null_expression
from lassodag.fdc.seeds import complete_pvalues
from lassodag.fdc.simulated_null import compare_nulls, peak_excess


def test_the_sampled_targets_have_the_pvalues_of_the_whole_dataset():
    expression = null_expression(20, 61, seed=0)
    targets = compare_nulls(expression, 4, seed=0)["targets"]
    whole = complete_pvalues(expression)["lassopv"]
    p = [np.exp(whole.log_p[whole.of(target)]) for target in (1, 21, 40, 60)]
    assert targets["candidates"].tolist() == [1, 21, 40, 60]
    assert targets["spherical"].tolist() == [((row > 0.1) & (row <= 0.2)).sum() for row in p]


def test_the_excess_is_relative_to_uniform():
    targets = pd.DataFrame({"candidates": 100, "spherical": [12, 16], "simulated": [11, 11]})
    assert peak_excess(targets).to_numpy() == pytest.approx(np.array([[0.4, 0.2], [0.1, 0]]))
