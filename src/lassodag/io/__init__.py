"""From bytes to labelled tables. Readers know formats, and nothing of cohorts."""
