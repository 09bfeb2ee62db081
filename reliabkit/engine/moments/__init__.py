"""Passes over a diagram: the probability, its derivatives and its variance."""
