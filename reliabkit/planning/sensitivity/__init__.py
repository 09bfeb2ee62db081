"""Prior sensitivity."""
