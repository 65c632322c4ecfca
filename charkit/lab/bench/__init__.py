"""Procedures on a bench: planning, running, resuming and rehearsing them."""
