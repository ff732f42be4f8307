"""Genotype files, read one variant at a time."""
