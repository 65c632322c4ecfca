"""From logs to a parameter set with σ."""
