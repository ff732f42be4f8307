"""Joining the other files to the expression's samples and genes."""
