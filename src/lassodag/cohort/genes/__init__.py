"""Which genes go on, and the anchor of each."""
