"""From streets and wishes to an itinerary."""

import logging
from pathlib import Path

from cpp_gis.planning.flat_map import FlatMap
from cpp_gis.planning.formulation import formulate
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.layout import lay_out
from cpp_gis.planning.selection.select import select
from cpp_gis.planning.solving import find
from cpp_gis.planning.terminals import settle
from cpp_gis.planning.wishes import Wishes
from cpp_gis.solver.search import Search
from cpp_gis.streets.model import Streets

log = logging.getLogger(__name__)


def plan_itinerary(
    streets: Streets, wishes: Wishes, search: Search, inputs: tuple[Path, ...] = ()
) -> Itinerary:
    """Select the streets, state the problem, solve it, and lay the answer back on the map."""
    flat = FlatMap(streets)
    job = settle(select(flat, wishes.choice), flat, wishes)
    formulation = formulate(job, wishes)
    log.info(
        "Planning the service of %s of %s links", f"{job.to_serve.any(axis=1).sum():,}", f"{len(job.open):,}"
    )
    routes = find(formulation, wishes.sharing, search)
    return lay_out(job, formulation, routes, wishes, inputs)
