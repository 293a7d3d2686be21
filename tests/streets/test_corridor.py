"""A depot outside the area, with a road there that leaves the straight line."""

from itertools import pairwise

import osmium
import pytest
import shapely

import cpp_gis
from tests.addresses.villages import Village, lat_lon
from tests.fake_services import FakeServices, busy

AROUND = (*lat_lon(100, 0), 150)
DEPOT = lat_lon(6000, 0)


def road(*corners):
    """Give a node every 500 m, and each stretch as a way of its own."""
    points = [tuple(map(round, xy)) for xy in shapely.segmentize(shapely.LineString(corners), 500).coords]
    return list(pairwise(points))


def region(folder, *roads, **tags):
    """Draw two villages 6 km apart, and the roads between them. The tags are those of the first road."""
    villages = Village(folder)
    villages.street("Home Street", (0, 0), (200, 0))
    villages.street("Yard Lane", (6000, 0), (6200, 0))
    for number, corners in enumerate(roads):
        for stretch in road(*corners):
            villages.street(f"Road {number}", *stretch, **({} if number else tags))
    return villages


STRAIGHT = [(200, 0), (6000, 0)]
OVER_THE_BRIDGE = [(200, 0), (3100, 3000), (6000, 0)]
ZIGZAG = [(200, 0), *((x, 800 if x % 1000 else -800) for x in range(500, 6000, 500)), (6000, 0)]
OVER_THE_BRIDGE_M = 2 * (2900**2 + 3000**2) ** 0.5


@pytest.fixture(params=["download", "large file"])
def plan_from_excerpt(request, monkeypatch, tmp_path):
    def plan(file, **options):
        if request.param == "download":
            with FakeServices.running(monkeypatch, tmp_path, file):
                return cpp_gis.plan_tour(around=AROUND, **options)
        monkeypatch.setattr("cpp_gis.files.osm.pbf.WHOLE_FILE_NODES", 0)
        return cpp_gis.plan_tour(as_pbf(file), around=AROUND, **options)

    return plan


def as_pbf(file):
    packed = file.with_suffix(".pbf")
    with osmium.SimpleWriter(packed) as writer:
        for item in osmium.FileProcessor(file):
            writer.add(item)
    return packed


def assert_is_as_from_the_region(plan_from_excerpt, file, **options):
    plan = plan_from_excerpt(file, **options)
    from_region = cpp_gis.plan_tour(file, around=AROUND, **options)
    assert plan.summary.length_m == pytest.approx(from_region.summary.length_m)
    assert plan.warnings == from_region.warnings
    plan.save(file.parent / "tour", "gpx")
    assert cpp_gis.load_plan(file.parent / "tour").summary == plan.summary
    return plan


@pytest.mark.parametrize(
    ("roads", "tags"),
    [
        ([OVER_THE_BRIDGE], {}),
        ([ZIGZAG, OVER_THE_BRIDGE], {}),
        ([STRAIGHT, OVER_THE_BRIDGE], {"access": "private"}),
        ([STRAIGHT, OVER_THE_BRIDGE], {"access": "destination"}),
    ],
    ids=["only way", "shorter way", "private road", "no through route"],
)
def test_the_way_beyond_the_margin_is_found(plan_from_excerpt, tmp_path, roads, tags):
    file = region(tmp_path, *roads, **tags).save()
    plan = assert_is_as_from_the_region(plan_from_excerpt, file, start=DEPOT, serve="name=Home Street")
    assert plan.summary.length_m == pytest.approx(2 * OVER_THE_BRIDGE_M + 400, abs=5)


def test_the_way_back_is_found_too(plan_from_excerpt, tmp_path):
    file = region(tmp_path, STRAIGHT, OVER_THE_BRIDGE, oneway="yes").save()
    plan = assert_is_as_from_the_region(plan_from_excerpt, file, start=DEPOT, serve="name=Home Street")
    assert plan.summary.length_m == pytest.approx(OVER_THE_BRIDGE_M + 5800 + 400, abs=5)


@pytest.mark.parametrize("depot", [DEPOT, lat_lon(50, 0)])
def test_a_direct_way_needs_one_download(monkeypatch, tmp_path, depot):
    file = region(tmp_path, STRAIGHT, OVER_THE_BRIDGE).save()
    with FakeServices.running(monkeypatch, tmp_path, file) as services:
        cpp_gis.download_streets(around=AROUND, reach=[depot])
    assert len(services.requests) == 2  # the streets, and their restrictions


def test_a_widened_download_works_offline_the_next_time(monkeypatch, tmp_path):
    with FakeServices.running(monkeypatch, tmp_path, region(tmp_path, OVER_THE_BRIDGE).save()) as services:
        first = cpp_gis.download_streets(around=AROUND, reach=[DEPOT])
        services.stop()
        second = cpp_gis.download_streets(around=AROUND, reach=[DEPOT])
    assert second.links.equals(first.links)
    assert not second.warnings


def test_if_no_more_can_be_had_the_streets_at_hand_are_used(monkeypatch, tmp_path):
    with FakeServices.running(
        monkeypatch, tmp_path, region(tmp_path, ZIGZAG, OVER_THE_BRIDGE).save()
    ) as services:
        services.mishaps += [None, None, busy(403)]
        plan = cpp_gis.plan_tour(around=AROUND, start=DEPOT, serve="name=Home Street")
    assert plan.summary.length_m > 4 * OVER_THE_BRIDGE_M
    (warning,) = plan.warnings
    assert "known only within 1 km" in warning
    assert "403" in warning


def test_the_search_has_an_end(monkeypatch, tmp_path):
    file = region(tmp_path, [(200, 0), (3100, 40_000), (6000, 0)]).save()
    with FakeServices.running(monkeypatch, tmp_path, file):
        (warning,) = cpp_gis.download_streets(around=AROUND, reach=[DEPOT]).warnings
    assert "known only within 16 km" in warning


@pytest.mark.parametrize(
    ("tags", "options"), [({"maxheight": "3"}, {"height": "3.5m"}), ({}, {"avoid": "name=Road 0"})]
)
def test_the_way_round_what_the_vehicle_cannot_take_is_found(plan_from_excerpt, tmp_path, tags, options):
    file = region(tmp_path, STRAIGHT, OVER_THE_BRIDGE, **tags).save()
    plan = assert_is_as_from_the_region(
        plan_from_excerpt, file, start=DEPOT, serve="name=Home Street", **options
    )
    assert plan.summary.length_m == pytest.approx(2 * OVER_THE_BRIDGE_M + 400, abs=5)


@pytest.mark.parametrize(
    "start", ["1 Yard Lane", "5 Church Street, Farville", "geo:{:.6f},{:.6f}".format(*lat_lon(6100, 0))]
)
def test_an_address_in_the_next_village_is_found(plan_from_excerpt, tmp_path, start):
    villages = region(tmp_path, OVER_THE_BRIDGE)
    villages.house("Yard Lane", 1, 6100, 20)
    villages.house("Church Street", 5, 6100, -20, city="Farville")
    villages.house("Church Street", 5, 100, -20, city="Hometown")
    plan = assert_is_as_from_the_region(
        plan_from_excerpt, villages.save(), start=start, serve="name=Home Street"
    )
    assert plan.summary.length_m == pytest.approx(2 * OVER_THE_BRIDGE_M + 600, abs=5)


def test_an_address_and_a_point_outside_the_area(plan_from_excerpt, tmp_path):
    villages = region(tmp_path, OVER_THE_BRIDGE)
    villages.street("West Road", (0, 0), (-3000, 0), (-4000, 0))
    villages.house("West Road", 1, -3500, 20)
    options = {"start": DEPOT, "end": "1 West Road", "serve": "name=Home Street"}
    plan = assert_is_as_from_the_region(plan_from_excerpt, villages.save(), **options)
    assert plan.summary.length_m == pytest.approx(OVER_THE_BRIDGE_M + 200 + 3500, abs=5)


def test_an_address_on_a_street_that_the_excerpt_cuts_off(plan_from_excerpt, tmp_path):
    villages = region(tmp_path, STRAIGHT)
    villages.street("Link Road", (0, 0), (-900, 0))
    for x in range(900, 2400, 300):
        villages.street("West Road", (-x, 0), (-x - 300, 0))
    villages.house("West Road", 106, -2300, 20)
    options = {"start": "106 West Road", "serve": "name=Home Street"}
    plan = assert_is_as_from_the_region(plan_from_excerpt, villages.save(), **options)
    assert plan.summary.length_m == pytest.approx(2 * (2300 + 200), abs=5)


def test_an_address_in_the_area_needs_no_wider_download(monkeypatch, tmp_path):
    villages = region(tmp_path, OVER_THE_BRIDGE)
    villages.house("Home Street", 1, 100, 20)
    with FakeServices.running(monkeypatch, tmp_path, villages.save()) as services:
        cpp_gis.plan_tour(around=AROUND, start="1 Home Street", refresh=True)
    assert len(services.requests) == 3  # streets, restrictions and addresses


def test_a_doubted_address_is_still_used_offline(monkeypatch, tmp_path):
    villages = region(tmp_path, OVER_THE_BRIDGE)
    villages.house("Home Street", 1, 100, 20, city="Hometown")
    with FakeServices.running(monkeypatch, tmp_path, villages.save()) as services:
        cpp_gis.plan_tour(around=AROUND, start="1 Home Street")
        services.stop()
        (warning,) = cpp_gis.plan_tour(around=AROUND, start="1 Home Street, Old Quarter").warnings
    assert "does not confirm" in warning


def test_an_address_that_is_nowhere_is_an_error_and_is_sent_nowhere(monkeypatch, tmp_path):
    with (
        FakeServices.running(monkeypatch, tmp_path, region(tmp_path, STRAIGHT).save()) as services,
        pytest.raises(cpp_gis.InputError, match=r"no such street.*Yard Lane"),
    ):
        cpp_gis.plan_tour(around=AROUND, start="1 Yardstick Lane")
    assert not any("Yardstick" in request.query for request in services.requests)


def test_the_search_for_an_address_ends_in_a_dense_city(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr("cpp_gis.planning.excerpts.MOST_LINKS_SEARCHED", 1)
    with (
        FakeServices.running(monkeypatch, tmp_path, region(tmp_path, STRAIGHT).save()) as services,
        pytest.raises(cpp_gis.InputError, match="no such street"),
    ):
        cpp_gis.plan_tour(around=AROUND, start="1 Yard Lane")
    assert len(services.requests) == 3
    assert "is not within 1 km of the area. The search ends there." in caplog.text
