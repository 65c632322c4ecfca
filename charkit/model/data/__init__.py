"""The plain values that carry all data between the parts: logs, spectra and parameter sets."""
