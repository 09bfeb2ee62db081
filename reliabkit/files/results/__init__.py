"""Test results, as labs keep them."""

from reliabkit.files.results.reading import read_results

__all__ = ["read_results"]
