"""The job of a batch: which steps are due, in what options, and storing each."""
