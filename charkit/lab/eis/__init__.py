"""The jobs on impedance spectra."""
