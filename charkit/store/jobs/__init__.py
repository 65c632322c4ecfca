"""A procedure on the bench, recorded as it runs."""
