"""The paper's tests of false discovery control, and how its numbers compare with ours."""
