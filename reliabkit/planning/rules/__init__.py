"""Rules: from what the tests showed to accept, reject or go on; and how often that misleads."""
