"""The default method: priced parity."""
