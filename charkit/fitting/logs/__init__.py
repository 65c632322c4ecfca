"""From logs to the data of a fit: binned, weighted, and aligned on one SOC axis."""
