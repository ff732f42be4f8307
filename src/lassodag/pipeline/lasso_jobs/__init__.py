"""The lasso jobs of a dataset, and the stored p-values that make them unnecessary."""
