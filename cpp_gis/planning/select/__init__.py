"""Streets and options -> the `Network` that may be used, and the `Work` that is wanted on it."""
