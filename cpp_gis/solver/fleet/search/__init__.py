"""The steps of a search: first plans, the number of routes, annealing, and the proof of the result."""
