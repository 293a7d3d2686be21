"""Earlier plans and recorded tracks: what they have done, and the routes that are to be kept."""
