"""Text reduced to plain words, so that letter case, accents and punctuation make no difference."""

import re
import unicodedata
from typing import TypeAlias

Words: TypeAlias = tuple[str, ...]

# An ordinal, a number, or a run of letters.
WORD = re.compile(r"\d+(?:st|nd|rd|th|er|e|o)\b|\d+|[^\W\d_]+")

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "\u0131": "i", "\u2044": "/", "°": "o", "½": " 1/2"}
    | dict.fromkeys("'`\u00b4\u2018\u2019\u02bc\u200b\u00ad", "")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)
# The Italian and Spanish way to abbreviate, as in "p.zza" and "p.º".
_CONTRACTION = re.compile(r"\b([a-z])\.(zza|za|zle|le|so|go|lo|tta|da|lli|(?<=p\.)o)\b")
# The Russian way, as for prospekt.
_CYRILLIC_CONTRACTION = re.compile(r"\b(пр|б)-(т|кт|д|р)\b")


def folded(text: str) -> str:
    """Put text in lower case, without accents and apostrophes."""
    text = text.casefold().translate(_LETTERS)
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in decomposed if not unicodedata.combining(letter)).casefold()
        text = _CYRILLIC_CONTRACTION.sub(r"\1\2", text)
    return _CONTRACTION.sub(r"\1\2", text)


def words_of(name: str) -> Words:
    """Split a name into its folded words."""
    return tuple(WORD.findall(folded(name)))


def without_umlauts(word: str) -> str:
    """Make ``mueller`` equal to ``muller``, since people write either for Müller."""
    return re.sub(r"(?<=[aou])e(?=.)", "", word)
