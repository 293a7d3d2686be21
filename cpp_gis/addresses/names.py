"""Match street names, however they are abbreviated, accented or slightly mistyped."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import dropwhile, islice, product
from string import ascii_lowercase
from typing import NamedTuple, TypeAlias

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from cpp_gis.addresses import vocabulary
from cpp_gis.addresses.number_words import NUMBERS, ROMAN

Words: TypeAlias = tuple[str, ...]

WORD = re.compile(r"\d+(?:st|nd|rd|th|er|e|o)\b|\d+|[^\W\d_]+")
# Three abbreviations in one name stay below this; it only bounds the work on nonsense.
MOST_SPELLINGS = 500
# Below this similarity, of 100, a name is no help as a suggestion.
LEAST_SIMILARITY = 55

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "\u0131": "i", "\u2044": "/", "°": "o", "½": " 1/2"}
    | dict.fromkeys("'`\u00b4\u2018\u2019\u02bc\u200b\u00ad", "")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)
# The Italian and Spanish way to abbreviate, as in "p.zza" and "p.º".
_CONTRACTION = re.compile(r"\b([a-z])\.(zza|za|zle|le|so|go|lo|tta|da|lli|(?<=p\.)o)\b")


def folded(text: str) -> str:
    """Put text in lower case, without accents and apostrophes."""
    text = text.casefold().translate(_LETTERS)
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in apart if not unicodedata.combining(letter)).casefold()
    return _CONTRACTION.sub(r"\1\2", text)


def words_of(name: str) -> Words:
    """Split a name into its folded words."""
    return tuple(WORD.findall(folded(name)))


def without_umlauts(word: str) -> str:
    """Make ``mueller`` equal to ``muller``, since people write either for Müller."""
    return re.sub(r"(?<=[aou])e(?=.)", "", word)


@lru_cache(maxsize=1 << 16)
def _meanings(word: str) -> Words:
    """List what a word may stand for, itself first."""
    if word[0].isdecimal():
        return (word.rstrip(ascii_lowercase),)
    # With one s for the ß of Straße, a slip on that key is one letter too.
    stems = dict.fromkeys((word, re.sub(r"(?<=str)(a?)s+", r"\1s", without_umlauts(word))))
    meanings = [*stems, *vocabulary.MEANINGS.get(word, ())]
    if word in NUMBERS:
        meanings.append(str(NUMBERS[word]))
    for short, endings in vocabulary.ENDINGS.items():
        if word.endswith(short) and len(word) > len(short) + 2:
            meanings += [stem.removesuffix(short) + ending for stem in stems for ending in endings]
    return tuple(meanings)


def _with_numbers_joined(words: Words) -> Words:
    """Make one word of Twenty First, or of Vinte e Quatro."""
    for start in range(len(words) - 1):
        for end in (start + 3, start + 2):
            if min(len(words[start]), len(words[start:end][-1])) > 1 and "".join(words[start:end]) in NUMBERS:
                return (*words[:start], "".join(words[start:end]), *words[end:])
    return words


def _spellings(words: Words) -> Iterator[Words]:
    words = _with_numbers_joined(words)
    meanings = [_meanings(word) for word in words]
    if len(words) == 2 and len(words[0]) == 1 and words[1] in vocabulary.TYPES_AFTER:
        meanings[0] = words[:1]  # E Street is not East Street
    return islice(product(*meanings), MOST_SPELLINGS)


def _key(spelling: Words) -> str:
    """Drop the spaces, which people place freely, except between numbers: Calle 1 2 is not Calle 12."""
    key = ""
    for word in spelling:
        key += f" {word}" if key[-1:].isdecimal() and word[0].isdecimal() else word
    return key


def _in_full(words: Words) -> str:
    return " ".join(vocabulary.MEANINGS.get(word, (word,))[0] for word in words)


@lru_cache(maxsize=1 << 14)
def takes_number_first(street: str) -> bool | None:
    """Tell whether the language of a name puts the house number first, or None if the name does not show."""
    words = words_of(street)
    if words[0] in vocabulary.FRENCH_TYPES:
        return True
    if words[0] in vocabulary.TYPES_BEFORE and words[-1] not in vocabulary.TYPES_AFTER:
        return False
    if not vocabulary.TYPES_AFTER.isdisjoint(words[1:]):
        return True
    return False if words[-1].endswith(vocabulary.JOINED_TYPES) else None


class Match(NamedTuple):
    """The streets that some words name, whether that took a guess, and whether the guess adds a word."""

    streets: frozenset[str]
    is_guess: bool = False
    lacks_type: bool = False


class StreetNames:
    """The names of a map. Those that differ only in spelling are one street, known by the first of them."""

    def __init__(self, names: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self.street_of: dict[str, str] = {}
        self.spellings_of: dict[str, list[str]] = defaultdict(list)
        self._streets: dict[str, set[str]] = defaultdict(set)
        self._words: dict[str, Words] = {}
        self._by_outer_words: dict[Words, list[tuple[Words, str]]] = defaultdict(list)
        self._by_stem: dict[str, set[str]] = defaultdict(set)
        self._matches: dict[Words, Match | None] = {}
        for name in dict.fromkeys(names):
            if words := words_of(name):
                same = self._spelt(words)
                self.street_of[name] = min(same) if len(same) == 1 else name
                self.spellings_of[self.street_of[name]].append(name)
                self._add(words, self.street_of[name])
        # One street's other name must not hide another street's own.
        others = [
            (words_of(alias), self.street_of[name]) for alias, name in aliases if name in self.street_of
        ]
        for words, street in [other for other in others if other[0] and not self._spelt(other[0])]:
            self._add(words, street)
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for key in self._words:
            self._by_length[len(key)].append(key)
        self._numbers = {word for words in self._words.values() for word in words if word.isdecimal()}
        self._labels = {street: _in_full(words_of(street)) for street in self.street_of.values()}

    def _add(self, words: Words, street: str) -> None:
        for spelling in _spellings(words):
            self._streets[_key(spelling)].add(street)
            self._words[_key(spelling)] = spelling
            if len(spelling) > 2:
                outer, first_names = _apart_from_first_names(spelling)
                self._by_outer_words[outer].append((first_names, street))
            if len(words) > 1 and words[-1] in vocabulary.TYPES_AFTER:
                self._by_stem[_key(spelling[:-1])].add(street)
            if len(words) > 1 and words[0] in vocabulary.OPTIONAL_TYPES:
                self._by_stem[_key(spelling[1:])].add(street)
                self._by_stem[_key(tuple(dropwhile(vocabulary.ARTICLES.__contains__, spelling[1:])))].add(
                    street
                )

    def may_hold(self, word: str) -> bool:
        """Tell whether a word can be part of a name. A number can only if some name has it."""
        return not word[0].isdecimal() or _meanings(word)[0] in self._numbers

    def match(self, words: Words) -> Match | None:
        """Find the streets with this name, or failing that with nearly this name."""
        if words not in self._matches:
            self._matches[words] = self._match(words)
        return self._matches[words]

    def _match(self, words: Words) -> Match | None:
        if streets := self._spelt(words):
            return Match(frozenset(streets))
        untyped = self._without_type(words)
        streets = (
            untyped | self._without_first_names(words) | self._surname_first(words) | self._mistyped(words)
        )
        if not streets and words[0] in vocabulary.OPTIONAL_TYPES:
            streets = {street for street in self._spelt(words[1:]) if not takes_number_first(street)}
        return Match(frozenset(streets), is_guess=True, lacks_type=bool(untyped)) if streets else None

    def nearest(self, words: Words, count: int) -> list[str]:
        """List the streets whose names are most like these words."""
        found = process.extract(
            _in_full(words), self._labels, scorer=fuzz.ratio, limit=count, score_cutoff=LEAST_SIMILARITY
        )
        return [street for _, _, street in found]

    def _spelt(self, words: Words) -> set[str]:
        return {street for way in _spellings(words) for street in self._streets.get(_key(way), ())}

    def _without_type(self, words: Words) -> set[str]:
        """Read North Main as North Main Street, and Alcalá as Calle de Alcalá."""
        ways = () if words[-1] in vocabulary.STREET_WORDS else _spellings(words)
        return {street for way in ways for street in self._by_stem.get(_key(way), ())}

    def _without_first_names(self, words: Words) -> set[str]:
        """Read Via G. Verdi and Via Verdi as Via Giuseppe Verdi, and K.-Marx-Straße as Karl-Marx-Straße."""
        streets: set[str] = set()
        for outer, typed in map(_apart_from_first_names, _spellings(words) if len(words) > 1 else ()):
            # Without its first word, Alte Post Straße is another street.
            if outer and (typed or outer[0] in vocabulary.TYPES_BEFORE):
                for first_names, street in self._by_outer_words.get(outer, ()):
                    left = iter(first_names)
                    if all(any(full.startswith(short) for full in left) for short in typed):
                        streets.add(street)
        return streets

    def _surname_first(self, words: Words) -> set[str]:
        """Read Via Verdi Giuseppe, as Italian registers write it."""
        is_person = len(words) == 3 and words[0] in vocabulary.TYPES_BEFORE and "".join(words).isalpha()
        return self._spelt((words[0], words[2], words[1])) if is_person else set()

    def _mistyped(self, words: Words) -> set[str]:
        """Find the streets that are one letter away: wrong, missing, extra or swapped with the next."""
        streets: set[str] = set()
        for spelling in _spellings(words):
            key = _key(spelling)
            for length in range(len(key) - 1, len(key) + 2):
                keys = self._by_length.get(length, ())
                for near, _, _ in process.extract(key, keys, scorer=OSA.distance, score_cutoff=1, limit=None):
                    if _is_typo(spelling, self._words[near]):
                        streets |= self._streets[near]
        return streets


def _apart_from_first_names(spelling: Words) -> tuple[Words, Words]:
    """Split a street's name into its type with the surname, and the first names. Empty if it has neither."""
    if spelling[0] in vocabulary.TYPES_BEFORE and spelling[-1] not in vocabulary.JOINED_TYPES:
        return (spelling[0], spelling[-1]), spelling[1:-1]
    return (spelling[-2:], spelling[:-2]) if spelling[-1] in vocabulary.JOINED_TYPES else ((), ())


def _is_typo(typed: Words, meant: Words) -> bool:
    """Tell a slip from another street's name, such as Avenue B for A, or Mill Lane for Hill Lane."""
    while typed and meant and typed[0] == meant[0]:
        typed, meant = typed[1:], meant[1:]
    while typed and meant and typed[-1] == meant[-1]:
        typed, meant = typed[:-1], meant[:-1]
    wrong, right = "".join(typed), "".join(meant)
    if not (typed and meant) or min(map(len, typed + meant)) < 3:
        return False
    if re.findall(r"\d+", wrong) != re.findall(r"\d+", right):
        return False
    if {wrong, right} <= vocabulary.STREET_WORDS or all(
        word in ROMAN or word in NUMBERS for word in (wrong, right)
    ):
        return False
    is_replaced = len(wrong) == len(right) and sorted(wrong) != sorted(right)
    return not (is_replaced and (len(right) == 3 or (len(right) == 4 and wrong[0] != right[0])))
