"""The linear algebra of the path, on padded arrays."""
