"""What given routes cost, and which limits they break. It shares no code with the search, and checks it."""
