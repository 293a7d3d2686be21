"""Which work of one plan is which work of another."""
