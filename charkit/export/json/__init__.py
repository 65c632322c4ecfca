"""The JSON format, which holds all that is known of a cell's sets."""
