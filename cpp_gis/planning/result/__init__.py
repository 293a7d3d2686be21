"""The routes of the solver -> an `Itinerary` on the map."""
