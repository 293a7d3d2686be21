"""The queries to OpenStreetMap's services, the requests that carry them, and the cache of their replies."""
