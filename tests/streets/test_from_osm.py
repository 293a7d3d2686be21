import pytest

from cpp_gis.errors import InputError
from tests.streets.sketch import junction_count, number, passages, place, read_sketch, spelt, way


def courses(streets):
    return sorted(map(spelt, streets.links.geometry))


def test_ways_are_cut_only_where_open_ways_meet(tmp_path):
    streets = read_sketch(tmp_path, way("ABCFI"), way("BEH"), way("FE", "highway=footway"))
    assert courses(streets) == ["AB", "BCFI", "BEH"]
    assert sorted(streets.links["length_m"]) == pytest.approx([100, 200, 300], abs=0.02)


def test_a_ring_is_one_loop(tmp_path):
    streets = read_sketch(tmp_path, way("ABEDA"))
    assert courses(streets) == ["ABEDA"]
    assert junction_count(streets) == 1


def test_a_way_that_meets_itself_is_cut_there(tmp_path):
    assert courses(read_sketch(tmp_path, way("ABCFEB"))) == ["AB", "BCFEB"]


def test_parallel_streets_are_both_kept(tmp_path):
    streets = read_sketch(tmp_path, way("ABE", "oneway=yes"), way("ADE", "oneway=-1"))
    assert passages(streets) == ["ABE", "EDA"]


def test_a_repeated_node_makes_no_loop(tmp_path):
    assert courses(read_sketch(tmp_path, way("ABBC"))) == ["ABC"]


def test_a_bollard_makes_two_dead_ends_for_cars_only(tmp_path):
    for_cars = read_sketch(tmp_path, way("ABC"), B="barrier=bollard")
    assert (courses(for_cars), junction_count(for_cars)) == (["AB", "BC"], 4)
    assert courses(read_sketch(tmp_path, way("ABC"), B="barrier=bollard", profile="bike")) == ["ABC"]


def test_a_clipped_way_keeps_its_known_parts_and_is_named(tmp_path):
    streets = read_sketch(tmp_path, way("ABXEFY"), way("GZ"), way("HZ", "highway=service"))
    assert courses(streets) == ["AB", "EF"]
    (warning,) = streets.warnings
    assert "2 streets" in warning
    assert "GZ, ABXEFY" in warning


def test_a_street_with_no_sure_direction_is_kept_to_be_reported(tmp_path):
    streets = read_sketch(tmp_path, way("AB", "oneway=reversible"))
    assert (courses(streets), passages(streets)) == (["AB"], [])


def test_every_link_carries_the_tags_of_its_way(tmp_path):
    streets = read_sketch(tmp_path, way("ABC", "ref=B 2, surface=sett"), way("BE"))
    assert list(streets.links["ref"]) == ["", "B 2", "B 2"]
    assert list(streets.tags["surface"] == "sett") == [False, True, True]
    assert list(streets.tags["surface"].isna()) == [True, False, False]
    assert "OpenStreetMap" in streets.credit


@pytest.mark.parametrize("origin", [(0, 0), (180, -17), (25, 89.9995), (0, -90)])
def test_lengths_hold_anywhere(tmp_path, origin):
    streets = read_sketch(tmp_path, way("ABCFIHGDA"), way("DEF"), origin=origin)
    assert streets.links["length_m"].sum() == pytest.approx(1000, abs=0.1)


@pytest.mark.parametrize(
    ("ways", "message"),
    [
        ([], "no streets"),
        ([way("AB", "highway=footway")], "open to the drive profile"),
        ([way("XY")], "not their nodes"),
    ],
)
def test_a_map_without_streets_says_why(tmp_path, ways, message):
    with pytest.raises(InputError, match=message):
        read_sketch(tmp_path, *ways)


def test_too_many_links_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("cpp_gis.files.limits.MAX_LINKS", 2)
    with pytest.raises(InputError, match="limit is 2"):
        read_sketch(tmp_path, way("ABC"), way("BE"))


@pytest.mark.parametrize(
    ("courses", "count"), [(["ABX", "BE"], 2), (["AB", "BX", "XY"], 1), (["ABX", "BE", "XC"], 4)]
)
def test_a_link_of_no_length_is_kept_only_if_it_leads_somewhere(tmp_path, courses, count):
    lon, lat = place("B")
    on_b = [f'<node id="{number(name)}" lat="{lat:.7f}" lon="{lon:.7f}"/>' for name in "XY"]
    streets = read_sketch(tmp_path, *on_b, *map(way, courses))
    assert (len(streets.links), streets.warnings) == (count, ())
