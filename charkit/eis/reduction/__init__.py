"""From spectra and an OCV curve to parameter sets."""
