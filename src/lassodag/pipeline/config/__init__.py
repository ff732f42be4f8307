"""The user's config and its schema."""
