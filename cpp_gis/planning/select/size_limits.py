"""Close the links that the vehicle is too large for, and warn of the limits that cannot be applied."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.planning.locate.tags import tag_is
from cpp_gis.planning.warnings import warn
from cpp_gis.streets.model import Streets
from cpp_gis.streets.profiles import Tags
from cpp_gis.streets.vehicle import DIRECTIONS, LIGHTEST_TRUCK_T, LIMITED, VehicleProfile, is_limit_key


def with_limits(streets: Streets, vehicle: VehicleProfile) -> Streets:
    """Note on each passage the tag that the vehicle is too large for."""
    links = streets.links
    closing = np.full((len(links), 2), "", object)
    last_resort = links["last_resort"].to_numpy(object, copy=True)
    if vehicle.dimensions or vehicle.profile == "truck":
        rows = streets.tags[list(filter(is_limit_key, streets.tags))].dropna(how="all")
        limits = {link: vehicle.binding(row.dropna().astype(str).to_dict()) for link, row in rows.iterrows()}
        for link, tags in limits.items():
            for side, direction in enumerate(DIRECTIONS):
                limit = vehicle.limit(tags, direction)
                if limit and limit.except_destination:
                    last_resort[link] = "destination"
                elif limit:
                    closing[link, side] = limit.tag
        on_nodes = list(map(vehicle.binding, _limited_nodes(streets)))
        warn(*_unapplied_limits(streets, vehicle, list(limits.values()), on_nodes))
        if not streets.origin:
            warn(*_gaps_in_table(streets, vehicle))
    links = links.assign(forward_limit=closing[:, 0], backward_limit=closing[:, 1], last_resort=last_resort)
    return replace(streets, links=links)


def _gaps_in_table(streets: Streets, vehicle: VehicleProfile) -> Iterator[str]:
    """A layer or graph may have dropped its limits, as OSMnx does by default, and a graph is open to all."""
    known = {LIMITED.get(key.partition(":")[0]) for key in streets.tags}
    if idle := [name for name in vehicle.dimensions if name not in known]:
        yield (
            f"These streets have no {listing(f'max{name}' for name in idle)}, so the tour may exceed their "
            "limits. Add that, or plan from OpenStreetMap data."
        )
    is_exempt = vehicle.profile != "truck" or "no" in vehicle.permits.get("hgv", ())
    if not is_exempt and (tag_is(streets, "hgv", ["no"]) & (streets.links["role"] == "served")).any():
        yield f"Some of these streets ban trucks. To keep off them, give {spelled('avoid', 'hgv=no')}."


def _limited_nodes(streets: Streets) -> list[Tags]:
    """List the tags of the nodes on these streets that set a limit."""
    if not streets.origin:
        return []
    data, ways = streets.origin.data, set(streets.links["source_id"])
    on_streets = {node for number, way in data.ways.items() if str(number) in ways for node in way.nodes}
    return [
        tags for node, tags in data.node_tags.items() if node in on_streets and any(map(is_limit_key, tags))
    ]


def _unapplied_limits(
    streets: Streets, vehicle: VehicleProfile, on_links: list[Tags], on_nodes: list[Tags]
) -> Iterator[str]:
    """Tell of the rules for large vehicles that are on the map, but that the tour may break."""
    missing = {name for tags in on_links + on_nodes for name in vehicle.missing_dimensions(tags)}
    if missing and vehicle.profile == "truck":
        options = listing(map(spelled, sorted(missing)))
        yield f"Some streets have limits that the tour may exceed. To keep to them, give {options}."
    has_truck_rules = any("hgv" in key.split(":") for key in streets.tags)
    if has_truck_rules and vehicle.profile == "drive" and vehicle.size("weight") >= LIGHTEST_TRUCK_T:
        yield (
            "The vehicle weighs more than 3.5 t, and the map has rules for heavy goods vehicles. "
            f"To keep to them, give {spelled('profile', 'truck')}."
        )
    if unreadable := [tag for tags in on_links for tag in vehicle.unreadable_limits(tags)]:
        yield (
            f"The map gives no amount for {counted(len(unreadable), 'limit')} ({listing(unreadable)}). "
            f"Those streets stay open: check them, or close them with {spelled('avoid', unreadable[0])}."
        )
    if unreadable := [tag for tags in on_nodes for tag in vehicle.unreadable_limits(tags)]:
        yield (
            f"The map gives no amount for the limits at {counted(len(unreadable), 'node')} "
            f"({listing(unreadable)}). The tour may pass them, so check them."
        )
