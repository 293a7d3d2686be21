import pytest

from tests.streets.sketch import read_sketch, restriction, spelt, way

CROSS = [way("DE"), way("EF"), way("BE"), way("EH")]


def rules(streets):
    """Spell each restriction, as in "no DE EB"."""

    def spell(passage):
        return spelt(streets.links.geometry[passage // 2])[:: -1 if passage % 2 else 1]

    return sorted(
        " ".join(["only" if r.only else "no", *map(spell, r.passages)]) for r in streets.restrictions
    )


@pytest.mark.parametrize(
    ("members", "kind", "expected"),
    [
        (("DE", "E", "BE"), "no_left_turn", ["no DE EB"]),
        (("EF", "E", "DE"), "only_straight_on", ["only FE ED"]),
        (("DE", "E", "DE"), "no_u_turn", ["no DE ED"]),
        (("DE EF", "E", "EH"), "no_entry", ["no DE EH", "no FE EH"]),
        (("DE", "E", "BE EH"), "no_exit", ["no DE EB", "no DE EH"]),
        (("DE", "E", "EH"), "no_right_turn_on_red", []),
    ],
)
def test_a_restriction_at_a_node(tmp_path, members, kind, expected):
    streets = read_sketch(tmp_path, *CROSS, restriction(*members, f"restriction={kind}"))
    assert (rules(streets), streets.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "drive bike"),
        ("restriction=no_left_turn, except=psv; bicycle", "drive"),
        ("restriction=no_left_turn, except=motorcar", "bike"),
        ("restriction:motorcar=no_left_turn", "drive"),
        ("restriction:bicycle=no_left_turn", "bike"),
        ("restriction:foot=no_left_turn", "walk"),
        ("restriction:hgv=no_left_turn", ""),
        ("type=restriction:motorcar, restriction=no_left_turn", "drive"),
        ("type=restriction:hgv, restriction=no_left_turn", ""),
        ("restriction=no_left_turn, restriction:bicycle=give_way", "drive"),
        ("restriction:conditional=no_left_turn @ (Mo-Fr 07:00-09:00; Sa)", "drive bike"),
        ("restriction:motor_vehicle:conditional=no_left_turn @ wet", "drive"),
        ("restriction=no_left_turn, restriction:conditional=none @ Su", "drive bike"),
    ],
)
def test_whom_a_restriction_binds(tmp_path, tags, bound):
    for profile in ("drive", "bike", "walk"):
        streets = read_sketch(tmp_path, *CROSS, restriction("DE", "E", "BE", tags), profile=profile)
        assert (rules(streets), streets.warnings) == (["no DE EB"] if profile in bound else [], ())


def test_an_order_to_enter_a_closed_street_leaves_no_way_on(tmp_path):
    ways = [way("DE"), way("EH"), way("EF", "access=private")]
    streets = read_sketch(tmp_path, *ways, restriction("DE", "E", "EF", "restriction=only_straight_on"))
    assert (rules(streets), streets.warnings) == (["no DE ED", "no DE EH"], ())


def test_only_the_last_link_of_the_from_way_counts(tmp_path):
    ways = [way("ABC"), way("BE"), way("CFI"), way("EF")]
    streets = read_sketch(tmp_path, *ways, restriction("ABC", "C", "CFI", "restriction=no_right_turn"))
    assert rules(streets) == ["no BC CF"]


@pytest.mark.parametrize("via", ["BC IFC", "IFC BC"])
def test_via_ways_may_come_in_any_order_and_direction(tmp_path, via):
    ways = [way("AB"), way("BC"), way("IFC"), way("HI"), way("EF")]
    streets = read_sketch(tmp_path, *ways, restriction("AB", via, "HI", "restriction=no_u_turn"))
    assert rules(streets) == ["no AB BC CF FI IH"]


def test_a_via_node_within_a_way_binds_every_approach(tmp_path):
    streets = read_sketch(tmp_path, way("DEF"), restriction("DEF", "E", "DEF", "restriction=no_u_turn"))
    assert rules(streets) == ["no DE ED", "no FE EF"]


@pytest.mark.parametrize("tags", ["access=private", "oneway=yes"])
def test_a_ban_on_what_is_impossible_anyway_is_dropped_quietly(tmp_path, tags):
    streets = read_sketch(
        tmp_path, way("DE"), way("BE", tags), restriction("DE", "E", "BE", "restriction=no_left_turn")
    )
    assert (rules(streets), streets.warnings) == ([], ())


@pytest.mark.parametrize(
    "broken",
    [
        ("", "E", "BE", "restriction=no_left_turn"),
        ("DE", "", "BE", "restriction=no_left_turn"),
        ("DE", "E B", "BE", "restriction=no_left_turn"),
        ("DE", "E", "XY", "restriction=no_left_turn"),
        ("DE", "A", "BE", "restriction=no_left_turn"),
        ("DE", "AC", "BE", "restriction=no_u_turn"),
        ("DE", "E", "BE", ""),
        ("DE", "E", "BE", "restriction=left"),
        ("DE", "E", "AE", "restriction=only_left_turn"),
    ],
)
def test_a_broken_relation_is_skipped_and_counted(tmp_path, broken):
    sound = restriction("EF", "E", "EH", "restriction=no_left_turn")
    ways = [*CROSS, way("AC"), way("AE", "oneway=yes")]
    streets = read_sketch(tmp_path, *ways, sound, restriction(*broken, relation_id=7))
    assert rules(streets) == ["no FE EH"]
    (warning,) = streets.warnings
    assert "1 broken turn restriction" in warning
    assert "relation 7" in warning
