"""The compiled filters: the parts that they share, and a loop for each kind."""
