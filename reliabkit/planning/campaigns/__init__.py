"""Campaigns: tests in stages, with the rule that stops them."""
