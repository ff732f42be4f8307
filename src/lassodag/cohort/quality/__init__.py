"""Checks for what makes false edges. They warn, and change nothing."""
