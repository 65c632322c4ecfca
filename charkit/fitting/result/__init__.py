"""From a solution to a parameter set, with what the user should know of it."""
