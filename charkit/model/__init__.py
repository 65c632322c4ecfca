"""The values that carry all data between the parts, and the circuit equations. No I/O."""
