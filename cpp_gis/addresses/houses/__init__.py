"""The houses of a map, grouped into streets and indexed by number."""
