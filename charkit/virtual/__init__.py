"""A simulated cell, and emulated instruments that are wired to it."""
