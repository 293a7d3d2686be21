"""An itinerary becomes directions, data files, device files and a map."""
