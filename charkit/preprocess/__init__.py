"""What is read off a log or a spectrum before any model is fitted to it."""
