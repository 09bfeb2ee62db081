"""From real results to a verdict."""
