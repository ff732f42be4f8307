"""Matrices of expression."""
