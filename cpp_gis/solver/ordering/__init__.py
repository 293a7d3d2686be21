"""From passages to one walk: give each a successor, follow the cycles, and merge them."""
