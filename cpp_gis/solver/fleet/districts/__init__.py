"""A compact district for each route, and the order of the tasks in it."""
