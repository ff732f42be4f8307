"""A Gibbs sampler over the terms of every gene's model."""
