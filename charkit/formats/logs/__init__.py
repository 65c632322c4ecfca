"""From a table to a checked `Log`."""
