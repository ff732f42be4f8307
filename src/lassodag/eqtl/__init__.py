"""An anchor for each gene, from a table of eQTLs or by mapping them."""
