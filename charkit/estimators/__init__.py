"""State estimators, their noise models, and their validation against counted charge."""
