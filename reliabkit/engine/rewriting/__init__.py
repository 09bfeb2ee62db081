"""From a gate graph to a simpler circuit, split into modules."""
