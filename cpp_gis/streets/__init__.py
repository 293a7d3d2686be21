"""Files, downloads, graphs and layers become `Streets`. Knows maps, not optimisation."""
