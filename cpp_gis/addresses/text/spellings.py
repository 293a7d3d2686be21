"""The spellings of a street's name: what its abbreviations and numbers may stand for, and what is a typo."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product
from string import ascii_lowercase

from cpp_gis.addresses.text import vocabulary
from cpp_gis.addresses.text.number_words import NUMBERS, ROMAN
from cpp_gis.addresses.text.road_numbers import short_form
from cpp_gis.addresses.text.words import Words, without_umlauts, words_of

# Three abbreviations in one name stay below this; it only bounds the work on nonsense.
MOST_SPELLINGS = 500


def spellings(words: Words) -> Iterator[Words]:
    """Yield each way to read a name. Two names are the same if they share one."""
    if not words:
        return
    words = _with_numbers_joined(words)
    choices = [meanings(word) for word in words]
    if len(words) == 2 and len(words[0]) == 1 and words[1] in vocabulary.TYPES_AFTER:
        choices[0] = words[:1]  # E Street is not East Street
    for spelling in islice(product(*choices), MOST_SPELLINGS):
        if spelling[0] in vocabulary.TYPES_EITHER_SIDE:
            spelling = (*spelling[1:], spelling[0])
        yield spelling
        if short := short_form(spelling):
            yield short


def is_same_name(one: Words, other: Words) -> bool:
    """Tell whether two names share a spelling."""
    return not set(map(key_of, spellings(one))).isdisjoint(map(key_of, spellings(other)))


@lru_cache(maxsize=1 << 16)
def meanings(word: str) -> Words:
    """List what a word may stand for, itself first."""
    if word[0].isdecimal():
        return (word.rstrip(ascii_lowercase),)
    # With one s for the ß of Straße, a slip on that key is one letter too.
    simplified = re.sub(r"(?<=str)(a?)s+", r"\1s", without_umlauts(word))
    stems = dict.fromkeys((word, simplified))
    found = [*stems, *vocabulary.MEANINGS.get(word, ())]
    if word in NUMBERS:
        found.append(str(NUMBERS[word]))
    for short, endings in vocabulary.ENDINGS.items():
        if word.endswith(short) and len(word) > len(short) + 2:
            found += [stem.removesuffix(short) + ending for stem in stems for ending in endings]
    return tuple(found)


def _with_numbers_joined(words: Words) -> Words:
    """Make one word of Twenty First, or of Vinte e Quatro."""
    for start in range(len(words) - 1):
        for end in (start + 3, start + 2):
            run = words[start:end]
            if len(run[0]) > 1 and len(run[-1]) > 1 and "".join(run) in NUMBERS:
                return (*words[:start], "".join(run), *words[end:])
    return words


def key_of(spelling: Words) -> str:
    """Drop the spaces, which people place freely, except between numbers: Calle 1 2 is not Calle 12."""
    key = ""
    for word in spelling:
        if key[-1:].isdecimal() and word[0].isdecimal():
            key += " "
        key += word
    return key


def place_key(name: str) -> str:
    """Reduce the name of a shop or a house, so that Rose & Crown is The Rose and Crown."""
    words = [word for word in words_of(name) if word not in vocabulary.PLACE_FILLERS]
    return "".join("st" if word == "saint" else without_umlauts(word) for word in words)


def in_full(words: Words) -> str:
    """Write a name with the likeliest meaning of each abbreviation."""
    return " ".join(vocabulary.MEANINGS.get(word, (word,))[0] for word in words)


def is_street_word(word: str) -> bool:
    """Tell whether a word is a type of street or a direction, or ends in a type as Hauptstraße does."""
    return word in vocabulary.STREET_WORDS or word.endswith(vocabulary.JOINED_TYPES)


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
    if words[-1].endswith(vocabulary.JOINED_TYPES):
        return False
    return None


def is_typo(typed: Words, meant: Words) -> bool:
    """Tell whether a difference of one letter is a slip. Avenue B for A, or Mill Lane for Hill, is not."""
    typed, meant = _differing_words(typed, meant)
    if not (typed and meant) or min(map(len, typed + meant)) < 3:
        return False
    wrong = "".join(typed)
    right = "".join(meant)
    if re.findall(r"\d+", wrong) != re.findall(r"\d+", right):
        return False
    if {wrong, right} <= vocabulary.STREET_WORDS:
        return False
    if all(word in ROMAN or word in NUMBERS for word in (wrong, right)):
        return False
    is_replaced = len(wrong) == len(right) and sorted(wrong) != sorted(right)
    makes_another_word = len(right) == 3 or (len(right) == 4 and wrong[0] != right[0])
    return not (is_replaced and makes_another_word)


def _differing_words(one: Words, other: Words) -> tuple[Words, Words]:
    """Strip the words with which both names begin and end."""
    while one and other and one[0] == other[0]:
        one = one[1:]
        other = other[1:]
    while one and other and one[-1] == other[-1]:
        one = one[:-1]
        other = other[:-1]
    return one, other
