"""A fixed plan: the call that makes one, the result, its risks, and many plans at once."""
