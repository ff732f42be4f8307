"""What the validation figures and tables show. A caption's first line is its title."""

import pandas as pd

from lassodag.validation.replication import MIN_SAMPLES

FALSE_EDGES = """False edges against the nominal false discovery rate
An edge is false unless the simulated network has it, pointing the same way. On or under the \
dashed line, the nominal rate is kept. The vertical scale is a square root. With no true edges, \
the rate is the share of cohorts in which anything is found.

Pearson and lassopv ask whether two genes are related at all, so they also count genes that are \
merely correlated with a regulator. The direct test asks whether a regulator adds anything to the \
target's other regulators. No test repairs a backward order.

"""

RECALL = """True edges found
The share of the simulated edges that are found, pointing the right way.

"""

REPLICATION = """Replication between halves, and what direction support is worth
A: the share of one half's gene pairs that the other half also joins, either way round; above \
each bar, the mean number of edges in a half. B: of those pairs, the share with the same \
direction, by direction support in the first half. A supplied order agrees with itself by \
construction. C: of the direct edges that join a true pair, in all simulated settings together, \
the share that point the right way. Dashed lines mark a coin toss.

Replication is not truth: a pair with a hidden common cause can replicate, direction and all.

"""

ERROR_RATES = """Error rates at a nominal FDR of 0.05
right_way is the share of true edges that the order allows. For each test, fdr is the share of \
its edges that are false or backward, and recall the share of true edges that it finds. In \
no_edges, fdr is the share of cohorts with any edge.

"""

HALVES = """Replication between halves
replication is the share of one half's pairs that the other half finds too. agreement is the \
share of those with the same direction, and best_fifth_agreement the same for the fifth of the \
edges with the most direction support.

"""


def simulated_data(rates: pd.DataFrame, genes: int, samples: int) -> str:
    runs = " or ".join(str(count) for count in sorted(set(rates["runs"])))
    return (
        f"Data: simulated cohorts of {genes:,} genes and {samples:,} samples, not your cohort. "
        f"Each rate is a mean over {runs} of them."
    )


def split_data(halves: pd.DataFrame, fdr: float, source: str) -> str:
    if halves.empty:
        return f"{source} It was not halved, which needs {MIN_SAMPLES} samples beyond covariates."
    return f"{source} Random splits: {halves['split'].nunique()}. Edges have q ≤ {fdr:g}."
