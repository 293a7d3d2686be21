"""An index of a map's street names, which finds them abbreviated, shortened or slightly mistyped."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import dropwhile
from typing import NamedTuple

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from cpp_gis.addresses.text import vocabulary
from cpp_gis.addresses.text.spellings import in_full, is_typo, key_of, meanings, spellings, takes_number_first
from cpp_gis.addresses.text.words import Words, words_of

# Below this similarity, of 100, a name is no help as a suggestion.
LEAST_SIMILARITY = 55


class Match(NamedTuple):
    """The streets that some words name.

    Attributes
    ----------
    is_guess
        The words are no spelling of the name, but come near to one.
    lacks_type
        The guess adds the street's type, as in North Main for North Main Street.
    """

    streets: frozenset[str]
    is_guess: bool = False
    lacks_type: bool = False


class StreetNames:
    """The names of a map. Those that differ only in spelling are one street, known by the first of them.

    ``aliases`` are pairs of another name and the usual one. ``refs`` are the road numbers of links that have
    no name. They count as names, but hide no alias, since one road has named and nameless stretches.
    """

    def __init__(self, names: Iterable[str], aliases: Iterable[tuple[str, str]], refs: Iterable[str]) -> None:
        self.street_of: dict[str, str] = {}
        self.spellings_of: dict[str, list[str]] = defaultdict(list)
        self._streets_by_key: dict[str, set[str]] = defaultdict(set)
        self._spelling_by_key: dict[str, Words] = {}
        self._by_type_and_surname: dict[Words, list[tuple[Words, str]]] = defaultdict(list)
        self._by_last_word: dict[str, list[tuple[Words, str]]] = defaultdict(list)
        self._by_stem: dict[str, set[str]] = defaultdict(set)
        self._matches: dict[Words, Match | None] = {}

        for name in dict.fromkeys(names):
            self._add_name(name)
        free_aliases = self._free_aliases(aliases)
        for ref in refs:
            if ref not in self.street_of:
                self._add_name(ref)
        for words, name in free_aliases:
            if name in self.street_of:
                self._index(words, self.street_of[name])

        self._keys_by_length: dict[int, list[str]] = defaultdict(list)
        self._numbers: set[str] = set()
        for key, spelling in self._spelling_by_key.items():
            self._keys_by_length[len(key)].append(key)
            self._numbers.update(filter(str.isdecimal, spelling))
        self._labels = {street: in_full(words_of(street)) for street in self.street_of.values()}

    def may_hold(self, word: str) -> bool:
        """Tell whether a word can be part of a name. A number can only if some name has it."""
        return not word[0].isdecimal() or meanings(word)[0] in self._numbers

    def match(self, words: Words) -> Match | None:
        """Find the streets with this name, or failing that with nearly this name."""
        if words not in self._matches:
            self._matches[words] = self._match(words)
        return self._matches[words]

    def nearest(self, words: Words, count: int) -> list[str]:
        """List the streets whose names are most like these words."""
        found = process.extract(
            in_full(words), self._labels, scorer=fuzz.ratio, limit=count, score_cutoff=LEAST_SIMILARITY
        )
        return [street for _, _, street in found]

    def _add_name(self, name: str) -> None:
        words = words_of(name)
        if not words:
            return
        same = self._spelt(words)
        street = min(same) if len(same) == 1 else name
        self.street_of[name] = street
        self.spellings_of[street].append(name)
        self._index(words, street)

    def _free_aliases(self, aliases: Iterable[tuple[str, str]]) -> list[tuple[Words, str]]:
        """Keep the aliases that do not hide another street's own name."""
        split = ((words_of(alias), name) for alias, name in aliases)
        return [(words, name) for words, name in split if words and not self._spelt(words)]

    def _index(self, words: Words, street: str) -> None:
        self._by_last_word[words[-1]].append((words[:-1], street))
        for spelling in spellings(words):
            key = key_of(spelling)
            self._streets_by_key[key].add(street)
            self._spelling_by_key[key] = spelling
            if len(spelling) > 2:
                type_and_surname, first_names = _split_off_first_names(spelling)
                self._by_type_and_surname[type_and_surname].append((first_names, street))
            for stem in _stems(words, spelling):
                self._by_stem[key_of(stem)].add(street)

    def _match(self, words: Words) -> Match | None:
        if streets := self._spelt(words):
            return Match(frozenset(streets))
        if words[0] in vocabulary.UNMAPPED_TYPES and (match := self._after_unmapped_type(words[1:])):
            return match
        untyped = self._without_type(words)
        streets |= untyped
        streets |= self._without_first_names(words)
        streets |= self._surname_first(words)
        streets |= self._mistyped(words)
        if not streets and words[0] in vocabulary.OPTIONAL_TYPES:
            streets = {street for street in self._spelt(words[1:]) if not takes_number_first(street)}
        if not streets:
            return None
        return Match(frozenset(streets), is_guess=True, lacks_type=bool(untyped))

    def _spelt(self, words: Words) -> set[str]:
        return _look_up(self._streets_by_key, words)

    def _after_unmapped_type(self, words: Words) -> Match | None:
        """Read ul. Krótka as Krótka, and as a guess ul. Mickiewicza as Adama Mickiewicza."""
        if not words:
            return None
        if streets := self._spelt(words):
            return Match(frozenset(streets))
        streets = self._mistyped(words)
        for first_names, street in self._by_last_word.get(words[-1], ()):
            has_other_type = not vocabulary.FURTHER_TYPES.isdisjoint(first_names)
            if not has_other_type and _abbreviate(words[:-1], first_names):
                streets.add(street)
        return Match(frozenset(streets), is_guess=True) if streets else None

    def _without_type(self, words: Words) -> set[str]:
        """Read North Main as North Main Street, and Alcalá as Calle de Alcalá."""
        if words[-1] in vocabulary.STREET_WORDS:
            return set()
        return _look_up(self._by_stem, words)

    def _without_first_names(self, words: Words) -> set[str]:
        """Read Via G. Verdi and Via Verdi as Via Giuseppe Verdi, and K.-Marx-Straße as Karl-Marx-Straße."""
        streets: set[str] = set()
        if len(words) < 2:
            return streets
        for spelling in spellings(words):
            type_and_surname, initials = _split_off_first_names(spelling)
            # Without its first word, Alte Post Straße is another street.
            if type_and_surname and (initials or type_and_surname[0] in vocabulary.TYPES_BEFORE):
                for first_names, street in self._by_type_and_surname.get(type_and_surname, ()):
                    if _abbreviate(initials, first_names):
                        streets.add(street)
        return streets

    def _surname_first(self, words: Words) -> set[str]:
        """Read Via Verdi Giuseppe, as Italian registers write it."""
        if len(words) != 3 or words[0] not in vocabulary.TYPES_BEFORE or not "".join(words).isalpha():
            return set()
        street_type, surname, first_name = words
        return self._spelt((street_type, first_name, surname))

    def _mistyped(self, words: Words) -> set[str]:
        """Find the streets that are one letter away: wrong, missing, extra or swapped with the next."""
        streets: set[str] = set()
        for spelling in spellings(words):
            key = key_of(spelling)
            for length in range(len(key) - 1, len(key) + 2):
                keys = self._keys_by_length.get(length, ())
                for near, _, _ in process.extract(key, keys, scorer=OSA.distance, score_cutoff=1, limit=None):
                    if is_typo(spelling, self._spelling_by_key[near]):
                        streets |= self._streets_by_key[near]
        return streets


def _look_up(streets_by_key: dict[str, set[str]], words: Words) -> set[str]:
    return {street for spelling in spellings(words) for street in streets_by_key.get(key_of(spelling), ())}


def _stems(words: Words, spelling: Words) -> list[Words]:
    """List what remains of one spelling of a name when its type is left out."""
    stems: list[Words] = []
    has_type_last = words[-1] in vocabulary.TYPES_AFTER or spelling[-1] in vocabulary.TYPES_EITHER_SIDE
    if len(words) > 1 and has_type_last:
        stems.append(spelling[:-1])
    if len(words) > 1 and words[0] in vocabulary.OPTIONAL_TYPES:
        stems.append(spelling[1:])
        stems.append(tuple(dropwhile(lambda word: word in vocabulary.ARTICLES, spelling[1:])))
    return stems


def _split_off_first_names(spelling: Words) -> tuple[Words, Words]:
    """Split a street's name into its type with the surname, and the first names. Empty if it has no type."""
    if spelling[-1] in vocabulary.JOINED_TYPES:
        return spelling[-2:], spelling[:-2]
    if spelling[0] in vocabulary.TYPES_BEFORE:
        return (spelling[0], spelling[-1]), spelling[1:-1]
    return (), ()


def _abbreviate(initials: Words, first_names: Words) -> bool:
    """Tell whether each initial begins one of the first names, in their order."""
    remaining = iter(first_names)
    return all(any(name.startswith(initial) for name in remaining) for initial in initials)
