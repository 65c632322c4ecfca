"""The jobs that validate and tune estimators."""
