"""Simulated annealing: its moves, its penalties, its cooling, and the best plan so far."""
