"""The tests on offer: for a rule in stages, on a bench, and for a plan that shows a bound."""
