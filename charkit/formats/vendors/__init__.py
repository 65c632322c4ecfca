"""The cyclers' own formats, and what their exports differ in."""
