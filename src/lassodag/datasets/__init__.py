"""Cohorts that need no files of the user's: Geuvadis, nulls and simulations."""
