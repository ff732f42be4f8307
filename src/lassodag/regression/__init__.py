"""A gene's small regression model, its stepwise search, and hidden factors."""
