"""The exact lasso path, and the p-values read off it."""
