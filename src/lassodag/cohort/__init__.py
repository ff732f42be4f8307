"""From labelled tables to a Cohort: match, clean, normalise, anchor and account."""
