"""What is worked out from parameter sets: pools, tables over SOH, pulse resistance, with their σ."""
