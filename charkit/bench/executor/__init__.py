"""Carrying out a plan on one channel, in the host's timed loop."""
