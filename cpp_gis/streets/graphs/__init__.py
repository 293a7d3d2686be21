"""OSMnx graphs: their edges become links, and a tour is given back in their nodes and edges."""
