"""The paper's four tests of false discovery control, on any scores."""
