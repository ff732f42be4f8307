"""Causal gene networks with a p-value on every edge."""

__version__ = "1.0.0"
