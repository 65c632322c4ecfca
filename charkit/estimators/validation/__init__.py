"""Scoring a set and its estimators against a reference that they never see."""
