"""Recipes, their steps, and the flat plan that they become."""
