"""One module for each tool that takes a set."""
