"""The paper's figures and tables, each drawn from a table that is also written."""
