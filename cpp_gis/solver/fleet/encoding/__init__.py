"""The problem and a solution as the arrays that compiled code reads, and the way back to routes."""
