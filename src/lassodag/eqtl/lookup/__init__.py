"""Anchors from a table of eQTLs."""
