"""What is said of results, as tables and sentences for the terminal and the pages."""
