"""Tables that describe genes, variants and samples."""
