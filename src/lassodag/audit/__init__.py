"""The tests of false discovery control, run on the edge list of any tool."""
