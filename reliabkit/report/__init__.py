"""What is signed and filled in: the protocol and the record as one page, and the scorecard."""
