"""The simulator: true systems from the priors, and what their tests would show."""
