"""Allocators: the searches for a fixed plan."""
