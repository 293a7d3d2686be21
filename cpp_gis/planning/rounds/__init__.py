"""Work and a `Fleet` -> the `Services` that are left to make, each of which fits a load."""
