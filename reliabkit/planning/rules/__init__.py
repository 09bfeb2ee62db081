"""Rules: from a posterior to accept or reject, and how often that misleads."""
