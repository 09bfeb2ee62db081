"""From elements to a structure: names, gates, groups and substitutions."""
