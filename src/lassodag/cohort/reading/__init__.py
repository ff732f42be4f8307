"""From the settings of a cohort to its opened files."""
