"""Find typed addresses in the map itself. Imported only when a job has one.

Start at `gazetteer.py`. ``text/`` takes an address apart, and ``houses/`` holds what the map knows.
"""
