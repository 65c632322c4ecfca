"""Cells, runs, parameter sets and validations in one database."""
