"""The residual blocks whose sum a fit minimizes."""
