"""Which genes may regulate which: pairwise probabilities and the order they give."""
