"""One file for each command, named after it. A command parses its options, calls `Lab` and prints."""
