"""From a circuit to a decision diagram."""
