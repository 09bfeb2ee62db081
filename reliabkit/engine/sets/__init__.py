"""Minimal cut and path sets, and the measures that rest on them."""
