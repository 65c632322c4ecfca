"""Figures. No text of the user's goes into one."""
