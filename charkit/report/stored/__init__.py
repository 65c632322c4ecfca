"""Reading from the store what a page shows."""
