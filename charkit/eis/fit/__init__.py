"""Fitting circuits to spectra; `spectra.py` has the steps in order."""
