"""The exact lasso path. Only the modules of `lasso` import from here."""
