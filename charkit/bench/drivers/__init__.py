"""One driver for each protocol. None has met real hardware."""
