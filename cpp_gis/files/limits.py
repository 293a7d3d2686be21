"""How large an input may be. Each limit lies well above a large city."""

MAX_UNPACKED_BYTES = 1_000_000_000
"""The size of any file once unpacked. A PBF file that is read for an area may be any size."""

MAX_WHOLE_PBF_BYTES = 200_000_000
"""The size of a PBF file that is read without an area."""

MAX_LINKS = 1_000_000
"""The number of links in a network."""

MAX_DOWNLOAD_KM2 = 5_000
"""The area of a download. Greater London has 1,572 km²."""
