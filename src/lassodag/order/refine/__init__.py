"""The order under which a sparse network explains the data best."""
