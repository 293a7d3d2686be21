"""A `Problem` becomes a `Tour`. Knows numbers, not maps."""
