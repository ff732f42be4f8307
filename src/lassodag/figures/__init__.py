"""Panels, and the figures made of them. Every figure is drawn from tables."""
