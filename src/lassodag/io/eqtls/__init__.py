"""The eQTL tables of other programs."""
