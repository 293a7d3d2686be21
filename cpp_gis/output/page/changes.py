"""What differs from the plan that was kept, as ``modules/changes.js`` reads it."""

from typing import Any

import shapely

from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.output.language import Language
from cpp_gis.output.page.columns import lines, texts
from cpp_gis.output.text import one_line
from cpp_gis.planning.itinerary import Itinerary


def change_columns(itinerary: Itinerary, plane: LocalProjection, language: Language) -> dict[str, Any]:
    """Return the changes that have a place. A route of 0 is none."""
    if itinerary.changes is None:
        return {"lines": lines([], plane)}
    changes = itinerary.changes[~shapely.is_missing(itinerary.changes.geometry.to_numpy())]
    before = changes["from_route"].fillna(0).astype(int).tolist()
    after = changes["to_route"].fillna(0).astype(int).tolist()
    return {
        "lines": lines(changes.geometry, plane),
        "kind": texts(changes["change"]),
        "name": texts(map(one_line, changes["name"].fillna(""))),
        "fromRoute": before,
        "toRoute": after,
        "text": texts(_sentence(*routes, language) for routes in zip(before, after, strict=True)),
    }


def _sentence(before: int, after: int, language: Language) -> str:
    if not before:
        return language.gettext("New on route {after}", after=after)
    if not after:
        return language.gettext("No longer on route {before}", before=before)
    return language.gettext("Moved from route {before} to route {after}", before=before, after=after)
