"""Which links a recorded track or a row of photos has followed."""
