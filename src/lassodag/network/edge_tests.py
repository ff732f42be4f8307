"""The tests of an edge. The Snakefile reads this list, so a test is imported only when it runs.

The lasso comes first, with a job for each gene. Every other test is one function,

    test(cohort: Cohort, candidates: Candidates, lasso: PValues, *, threads: int) -> PValues

and one entry in `EDGE_TESTS`. Its job in the workflow, its value of `evidence`, its columns
`p_<name>` and `q_<name>`, and its place in the validation all follow from that entry.
"""

from typing import NamedTuple


class EdgeTest(NamedTuple):
    function: str  # module:name
    label: str  # in legends and messages
    revision: int  # raised whenever its p-values change, so that stored ones are made again


LASSO = "lasso"
EDGE_TESTS = {
    "direct": EdgeTest("lassodag.network.direct:direct_pvalues", "direct test", revision=2),
}


def evidence_names() -> list[str]:
    """The tests that can select the edges."""
    return [LASSO, *EDGE_TESTS]


def column_of(statistic: str, evidence: str) -> str:
    """Where the edge table has a test's "p" or "q"."""
    return statistic if evidence == LASSO else f"{statistic}_{evidence}"
