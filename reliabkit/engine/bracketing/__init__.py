"""Bounds on a function whose exact diagram is too large."""
