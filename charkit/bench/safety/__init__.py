"""What keeps a cell from harm: limits, checks before a run, locks and stop requests."""
