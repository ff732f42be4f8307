"""How many runs there are. Apart, so that the workflow can plan without loading numba."""

CHAINS = 4
DECOYS = 2
