"""The posterior: moments and draws of the system after any evidence, many cases at once."""
