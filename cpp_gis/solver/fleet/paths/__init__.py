"""The cheapest legal deadhead between any two tasks: the routing graph, and hub labels on it."""
