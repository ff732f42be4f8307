"""Reading, matching, cleaning and rank-normalising a cohort."""
