"""From expressions to components: what is known of each basic event."""
