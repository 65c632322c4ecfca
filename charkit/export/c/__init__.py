"""The filters as C source, with their tables and test vectors."""
