import pytest

from cpp_gis.streets import profiles
from cpp_gis.streets.speeds import speeds_kmh
from tests.streets.sketch import tags_of

PROFILES = ("drive", "bike", "walk")
S, U, NO = "served", "usable", None
BOTH, ALONG, AGAINST, NEITHER = (True, True), (True, False), (False, True), (False, False)


def street(tags):
    return {"highway": "residential"} | tags_of(tags)


@pytest.mark.parametrize(
    ("tags", "roles"),
    [
        ("highway=living_street", (S, S, S)),
        ("highway=primary_link", (S, S, S)),
        ("highway=motorway", (U, NO, NO)),
        ("highway=trunk", (U, U, U)),
        ("highway=trunk, motorroad=yes", (U, NO, NO)),
        ("highway=service", (U, U, U)),
        ("highway=service, service=alley", (U, U, U)),
        ("highway=service, service=driveway", (NO, U, U)),
        ("highway=service, service=parking_aisle", (NO, U, U)),
        ("highway=track", ("on_request", U, U)),
        ("highway=path", (NO, U, U)),
        ("highway=cycleway", (NO, U, NO)),
        ("highway=cycleway, foot=designated", (NO, U, U)),
        ("highway=footway", (NO, NO, U)),
        ("highway=footway, access=yes", (NO, NO, U)),
        ("highway=footway, bicycle=yes", (NO, U, U)),
        ("highway=steps, bicycle=yes", (NO, NO, U)),
        ("highway=pedestrian", (NO, NO, S)),
        ("highway=pedestrian, area=yes", (NO, NO, U)),
        ("highway=construction", (NO, NO, NO)),
        ("access=private", (NO, NO, NO)),
        ("access=customers", (NO, NO, NO)),
        ("access=destination", (S, S, S)),
        ("motor_vehicle=agricultural;delivery", (S, S, S)),
        ("access=no, foot=yes", (NO, NO, S)),
        ("vehicle=no", (NO, NO, S)),
        ("access=no, vehicle=yes, motor_vehicle=no, motorcar=yes", (S, S, NO)),
        ("bicycle=dismount, foot=no", (S, NO, NO)),
        ("sidewalk=separate", (S, S, S)),
        ("foot=use_sidepath, bicycle=use_sidepath", (S, NO, S)),
        ("highway=footway, area=yes, bicycle=yes", (NO, U, U)),
        ("impassable=yes", (NO, NO, NO)),
        ("smoothness=impassable", (NO, NO, S)),
        ("highway=platform", (NO, NO, U)),
        ("highway=platform, bicycle=yes", (NO, U, U)),
        ("highway=platform, access=customers", (NO, NO, NO)),
        ("highway=path, sac_scale=hiking", (NO, U, U)),
        ("highway=path, sac_scale=mountain_hiking", (NO, "on_request", U)),
        ("highway=path, sac_scale=mountain_hiking, mtb:scale=1", (NO, U, U)),
        ("highway=path, sac_scale=hiking;alpine_hiking, mtb:scale=1", (NO, "on_request", "on_request")),
        ("highway=track, mtb:scale=2+, bicycle=yes", ("on_request", "on_request", U)),
        ("highway=path, via_ferrata_scale=1", (NO, "on_request", "on_request")),
        ("sac_scale=mountain_hiking", (S, S, S)),
    ],
)
def test_role_for_car_bike_and_walker(tags, roles):
    assert tuple(profiles.role(street(tags), profile) for profile in PROFILES) == roles


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ("", (BOTH, BOTH, BOTH)),
        ("oneway=yes", (ALONG, ALONG, BOTH)),
        ("oneway=-1", (AGAINST, AGAINST, BOTH)),
        ("oneway=alternating", (BOTH, BOTH, BOTH)),
        ("oneway=reversible", (NEITHER, NEITHER, BOTH)),
        ("junction=roundabout", (ALONG, ALONG, BOTH)),
        ("junction=circular", (ALONG, ALONG, BOTH)),
        ("junction=roundabout, oneway=no", (BOTH, BOTH, BOTH)),
        ("highway=motorway", (ALONG, ALONG, BOTH)),
        ("oneway=yes, oneway:bicycle=no", (ALONG, BOTH, BOTH)),
        ("oneway=yes, cycleway:left=opposite_lane", (ALONG, BOTH, BOTH)),
        ("oneway=yes, cycleway:left=track, cycleway:left:oneway=no", (ALONG, BOTH, BOTH)),
        ("oneway=-1, cycleway:right=lane, cycleway:right:oneway=yes", (AGAINST, BOTH, BOTH)),
        ("oneway=yes, cycleway:right=lane, cycleway:right:oneway=yes", (ALONG, ALONG, BOTH)),
        ("oneway=yes, cycleway:left=separate, cycleway:left:oneway=-1", (ALONG, ALONG, BOTH)),
        ("oneway=yes, bicycle:backward=yes", (ALONG, BOTH, BOTH)),
        ("oneway:bicycle=yes", (BOTH, ALONG, BOTH)),
        ("oneway:motor_vehicle=yes", (ALONG, BOTH, BOTH)),
        ("oneway:foot=yes", (BOTH, BOTH, ALONG)),
        ("motor_vehicle:forward=no", (AGAINST, BOTH, BOTH)),
        ("vehicle:backward=no, bicycle=yes", (ALONG, BOTH, BOTH)),
        ("access:lanes:backward=no|psv", (ALONG, BOTH, BOTH)),
        ("access:lanes:backward=no|", (BOTH, BOTH, BOTH)),
        ("access:lanes:backward=no|no, motor_vehicle:lanes:backward=|yes", (BOTH, BOTH, BOTH)),
        ("oneway=yes, motor_vehicle:lanes=no|no", (NEITHER, ALONG, BOTH)),
    ],
)
def test_directions_for_car_bike_and_walker(tags, directions):
    assert tuple(profiles.directions(street(tags), profile) for profile in PROFILES) == directions


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ("barrier=gate", ""),
        ("barrier=toll_booth", ""),
        ("barrier=bollard", "drive"),
        ("barrier=bollard, access=yes", "drive"),
        ("barrier=bollard, motor_vehicle=yes", ""),
        ("barrier=stile", "drive bike"),
        ("barrier=gate, locked=yes", "drive bike walk"),
        ("barrier=gate, locked=yes, foot=yes, motorcar=yes", "drive bike"),
        ("barrier=lift_gate, access=private", "drive bike walk"),
        ("barrier=lift_gate, access=no, bicycle=yes", "drive walk"),
        ("barrier=gate, motor_vehicle=no", "drive"),
        ("access=private, foot=yes", "drive bike"),
        ("highway=crossing, bicycle=no", ""),
        ("highway=crossing, barrier=cycle_barrier, bicycle=no", "drive bike"),
    ],
)
def test_whom_a_barrier_stops(tags, stopped):
    assert [profile for profile in PROFILES if profiles.blocks(tags_of(tags), profile)] == stopped.split()


@pytest.mark.parametrize(
    ("tags", "role"),
    [
        ("hgv=no", NO),
        ("motorcar=no", NO),
        ("goods=no", NO),
        ("motor_vehicle=no, motorcar=yes", NO),
        ("motor_vehicle=no, hgv=delivery", S),
    ],
)
def test_a_truck_is_bound_by_bans_for_cars_but_has_none_of_their_rights(tags, role):
    assert profiles.role(street(tags), "truck") == role


@pytest.mark.parametrize(
    ("tags", "reasons"),
    [
        ("motor_vehicle=destination", ("destination", "", "")),
        ("vehicle:forward=delivery, bicycle=yes", ("destination", "", "")),
        ("access=destination;permissive", ("", "", "")),
        ("highway=trunk, foot=yes", ("", "trunk", "trunk")),
        ("highway=trunk_link, sidewalk:right=yes", ("", "trunk", "")),
        ("highway=trunk, cycleway:both=lane, sidewalk=no", ("", "", "trunk")),
    ],
)
def test_why_a_way_is_no_through_route(tags, reasons):
    assert tuple(profiles.last_resort(street(tags), profile) for profile in PROFILES) == reasons


def test_a_truck_keeps_to_its_own_speed_limit():
    assert speeds_kmh(street("maxspeed=100, maxspeed:hgv=60"), "truck") == (60, 60)
    assert speeds_kmh(street("maxspeed=130, maxspeed:backward=50"), "truck") == (90, 50)


def test_a_service_road_costs_a_car_triple():
    assert [profiles.cost_factor(street("highway=service"), profile) for profile in PROFILES] == [3, 1, 1]


@pytest.mark.parametrize(
    ("maxspeed", "kmh"),
    [
        ("70", 70),
        ("25 mph", 40.23),
        ("60;40", 40),
        ("50|50|20", 20),
        ("DE:urban", 50),
        ("RU:urban", 60),
        ("DE:zone20", 20),
        ("GB:zone:20", 32.19),
        ("GB:nsl_single", 96.56),
        ("walk", 7),
        *[(no_limit, 30) for no_limit in ("none", "signals", "0", "-5", "nan", "")],
    ],
)
def test_a_car_travels_at_the_limit_or_the_speed_of_the_class(maxspeed, kmh):
    assert speeds_kmh(street(f"maxspeed={maxspeed}"), "drive") == pytest.approx((kmh, kmh), abs=0.01)


def test_speed_may_differ_each_way_and_caps_a_bike():
    tags = street("maxspeed=50, maxspeed:backward=10")
    assert [speeds_kmh(tags, profile) for profile in PROFILES] == [(50, 10), (15, 10), (5, 5)]
