"""Turn restrictions as the runs of passages that they forbid."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from cpp_gis.streets.model import Restriction

Run = tuple[int, ...]


def banned_runs(restrictions: Iterable[Restriction], exits: Callable[[int], list[int]]) -> list[Run]:
    """Spell out the restrictions as bans, given the passages that can follow each passage."""
    banned: set[Run] = set()
    prescribed: set[Run] = set()
    for restriction in restrictions:
        (prescribed if restriction.only else banned).add(restriction.passages)

    # Whoever has begun a prescribed manoeuvre may go on only as one of them does.
    ways_on: dict[Run, set[int]] = defaultdict(set)
    for run in prescribed:
        for length in range(1, len(run)):
            if run[:length] in prescribed:
                break
            ways_on[run[:length]].add(run[length])
    for begun, allowed in ways_on.items():
        banned.update((*begun, passage) for passage in exits(begun[-1]) if passage not in allowed)
    return sorted(banned)
