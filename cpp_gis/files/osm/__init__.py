"""OpenStreetMap files in all their forms, read into one `OsmData`."""
