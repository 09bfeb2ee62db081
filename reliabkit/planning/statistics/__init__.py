"""Test statistics: the one number that a rule looks at."""
