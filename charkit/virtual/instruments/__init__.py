"""One emulator for each family of instruments. None of them reads a driver or a profile."""
