"""Sentences in the driver's language.

The code holds whole English sentences with ``{slots}``, and each is the id of its translations in the
gettext catalogues of ``catalogues/``. A sentence that a catalogue lacks stays English.
"""

from functools import cache

from cpp_gis.output.language.english import ENGLISH, Language, msgid

__all__ = ["ENGLISH", "Language", "load_language", "msgid"]


@cache
def load_language(code: str) -> Language:
    """Return the language for a value of ``--language``."""
    if code == ENGLISH.tag:
        return ENGLISH
    # Only here, so that an English tour does not wait for Babel.
    from cpp_gis.output.language.catalogue import CATALOGUES, Translation, read_catalogue

    return Translation(read_catalogue(CATALOGUES / f"{code}.po"))
