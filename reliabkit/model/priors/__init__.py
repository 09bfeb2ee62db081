"""Priors: what is believed of a component's parameters. Each kind is one file."""
