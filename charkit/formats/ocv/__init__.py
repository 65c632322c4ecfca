"""From a table to an `OcvCurve`."""
