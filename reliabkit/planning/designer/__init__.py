"""The designer: from a study to the cheapest rule found that keeps the risks. See `loop.py`."""
