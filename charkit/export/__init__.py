"""Sets for other tools: one module for each format, and `exporter.py` to choose among them."""
