"""Experiments: the tests on offer."""
