"""From spectra to circuits with σ, and on to parameter sets; `fitter.py` has the steps in order."""
