"""Streets and the user's wishes become a problem, and its tours an itinerary."""
