"""What a job wants, worked out from its raw inputs, and whether a plan serves or accounts for all of it."""
