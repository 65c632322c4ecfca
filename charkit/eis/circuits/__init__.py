"""Circuits in impedance.py's notation, and their impedance."""
