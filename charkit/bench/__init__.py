"""Driving instruments: links, drivers, procedures, and the runner with its safety checks."""
