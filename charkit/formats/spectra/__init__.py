"""From an analyser's file to spectra."""
