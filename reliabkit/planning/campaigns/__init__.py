"""A campaign: the call that designs one, the result, and how that reads."""
