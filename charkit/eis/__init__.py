"""From spectra to circuits with σ, and on to parameter sets; `fit/spectra.py` has the steps in order."""
