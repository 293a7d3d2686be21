"""Turn rules, the part of the network that routes can reach, and their `Terminals` on it."""
