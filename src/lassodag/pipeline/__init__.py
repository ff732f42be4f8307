"""What the Snakemake rules stand on: config, paths, job plans and progress."""
