"""Confidence with no prior: exact limits, and the worst system that the data allow."""
