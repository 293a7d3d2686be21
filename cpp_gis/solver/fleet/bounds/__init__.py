"""Lower bounds on what any plan costs, each from a relaxation of the problem."""
