"""Which links may be used, and which are wanted."""

from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Bools
from cpp_gis.errors import InputError, spelled
from cpp_gis.options.table import Options
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.selectors import resolve
from cpp_gis.planning.locate.shapes import in_area
from cpp_gis.planning.locate.sites import Sites
from cpp_gis.planning.locate.stops import place_stops, rule_out
from cpp_gis.planning.model.network import Network, TurnPrices, exceeded_limits, legal_passages
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.select.passes import read_passes
from cpp_gis.solver.fleet.model import FREE
from cpp_gis.streets.model import MOTOR, Streets
from cpp_gis.streets.profiles import access, access_keys

# What the U-turn of a car or truck costs, in metres or seconds.
CAR_U_TURN = {"distance": 100.0, "time": 20.0}
# How long a turn takes, compared with that of a car.
DELAY_FACTOR = {"drive": 1.0, "truck": 1.5, "bike": 0.5, "walk": 0.0}


def select(index: LinkIndex, options: Options) -> tuple[Network, Work]:
    """Apply the area and the selectors: ``avoid`` beats ``skip``, which beats ``serve``."""
    streets = index.streets
    role = streets.links["role"].to_numpy()
    serve = resolve(index, "serve", options.serve, options.address_column)
    visit = resolve(index, "visit", options.visit, options.address_column)
    skip = resolve(index, "skip", options.skip, options.address_column)
    avoid = resolve(index, "avoid", options.avoid, options.address_column)
    # Naming a street does not open the part of it that a layer's columns close.
    usable = (role != "on_request") | (serve.links & ~np.asarray(streets.links.get("needs_permit", False)))

    as_street = serve.links if options.serve or options.visit else role == "served"
    wanted = as_street.copy()
    visited = np.zeros_like(wanted)
    stops = _stops(index, serve.sites, visit.sites, usable, options)
    if stops:
        wanted[stops.link[(stops.link >= 0) & ~stops.is_point]] = True
        visited[stops.link[(stops.link >= 0) & stops.is_point]] = True
    if not (wanted | visited).any():
        raise InputError(_why_nothing_is_served(streets))

    outside = np.zeros_like(wanted) if streets.area is None else ~in_area(index, streets.area)
    passes, odd_side = read_passes(streets, options.passes, wanted & ~outside)
    exclusions = [
        (outside, "lies outside the area", "Check the area: a box is W,S,E,N, with longitude first."),
        (avoid.links, f"is closed by {spelled('avoid')}", "Avoid less."),
        (skip.links, f"is left out by {spelled('skip')}", "Skip less."),
        (passes == 0, "has 0 passes", f"Check the column of {spelled('passes')}."),
    ]
    for links, cause, remedy in exclusions:
        wanted &= ~links
        visited &= ~links
        if not (wanted | visited).any():
            raise InputError(f"There is no street to serve: each one that is wanted {cause}. {remedy}")
        stops = stops and rule_out(stops, links, f"Its street {cause}.")

    passable = legal_passages(streets) & (exceeded_limits(streets) == "") & (usable & ~avoid.links)[:, None]
    sides = passable & wanted[:, None]
    # A link that is shut both ways is still wanted, so that it is reported.
    sides[:, 0] |= wanted & ~passable.any(axis=1)
    network = Network(
        replace(streets, origin=None, address_source=None),  # a plan need not keep the map's raw data alive
        open=passable,
        last_resort=np.zeros_like(wanted),
        has_point=visited,
        turn_prices=turn_prices(streets.profile, options),
    )
    work = Work(
        wanted=sides,
        done=np.zeros_like(sides),
        reachable=passable,
        passes=passes,
        odd_side=odd_side,
        passes_done=np.zeros((len(wanted), 3), np.int64),
        for_stops=~as_street,
        demand_per_m=np.zeros(len(wanted)),
        priority=np.zeros(len(wanted), np.int64),
        vehicle=np.full(len(wanted), FREE),
        position=np.full(len(wanted), np.nan),
        both_sides=options.both_sides,
        stops=stops,
    )
    return network, work


def _stops(
    index: LinkIndex, served: list[Sites], visited: list[Sites], usable: Bools, options: Options
) -> Stops | None:
    if not served and not visited:
        return None
    stops = place_stops(index, [*served, *visited], usable)
    count = len(stops.link)
    return replace(
        stops,
        service_s=np.full(count, options.stop_s),
        is_point=np.arange(count) >= sum(len(sites.rows) for sites in served),
        wanted_side=options.stop_side,
    )


def turn_prices(profile: str, options: Options) -> TurnPrices:
    """Fill in the defaults of the profile. A given speed is a mean, which includes all delays."""
    u_turn = options.u_turn_penalty
    if u_turn is None:
        u_turn = CAR_U_TURN[options.minimize] if profile in MOTOR else 0.0
    return TurnPrices(
        u_turn,
        options.left_turn_penalty,
        options.right_turn_penalty,
        delay_factor=0.0 if options.speed_kmh else DELAY_FACTOR[profile],
        delay_costs=options.minimize == "time",
    )


def _why_nothing_is_served(streets: Streets) -> str:
    first = streets.tags.iloc[0].dropna().to_dict()
    closing = [f"{key}={first[key]}" for key in access_keys(streets.profile) if access(first, [key]) == "no"]
    if closing and (streets.links["role"] == "on_request").all():
        return (
            f"The map has no streets that are open to the {streets.profile} profile. "
            f"If you may use them, add {spelled('allow', closing[0])}."
        )
    return (
        f"The map has only ways that the profile {streets.profile} uses but does not serve. "
        f"Name some, as in {spelled('serve', 'highway=' + streets.links['highway'].mode()[0])}."
    )
