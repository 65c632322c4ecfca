"""A simulated cell, and tests run on it."""
