"""Allocators: from a posterior and the tests on offer to the tests to run."""
