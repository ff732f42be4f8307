"""Causal edges: links that the regulator's anchor supports, with an estimated error rate."""
