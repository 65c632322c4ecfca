"""Files in, `Log` out."""
