"""Users' files as plain data: tables, layers, areas, tracks and edge lists."""
