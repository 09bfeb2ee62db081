"""Experiments: the tests on offer. Each kind is one file."""
