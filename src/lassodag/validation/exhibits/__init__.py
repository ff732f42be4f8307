"""The figures and tables of the `validation` target."""
