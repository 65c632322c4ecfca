"""From a first guess to the minimum, and its covariance."""
