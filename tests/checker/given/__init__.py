"""Routes that are kept, assigned or ordered, and the limits that those may break."""
