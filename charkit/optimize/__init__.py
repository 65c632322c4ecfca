"""The optimizers. They know costs and bounds, and nothing of cells."""
