"""T-joins: which links to pass once more."""
