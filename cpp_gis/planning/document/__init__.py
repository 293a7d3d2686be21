"""A plan as a document: ``plan.json``, which opens again without the map.

`writing` and `reading` are the way in. They store an `Itinerary` field by field, so a new field or column
needs no line here. Once outputs rely on it, give it a rule in `consistency`.
"""
