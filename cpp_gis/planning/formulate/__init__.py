"""Services on a network -> a `FleetProblem`, and the routes that the solver finds for it."""
