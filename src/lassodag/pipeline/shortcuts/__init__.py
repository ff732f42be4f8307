"""Shortcuts through Snakemake's internals. One that no longer fits costs speed, and never a run."""
