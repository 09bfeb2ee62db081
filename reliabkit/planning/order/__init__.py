"""The order of tests: which one comes next."""
