"""Tours and routes as sequences of services, on a matrix of deadheads."""
