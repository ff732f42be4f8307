"""The paper's protocol, and how its numbers compare with ours."""
