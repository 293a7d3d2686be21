"""The columns of a street layer that decide what is legal. The maps are drawn on the grid of sketch.py."""

import re

import pytest
from shapely import MultiLineString, Polygon, force_3d

from cpp_gis import plan_tour
from cpp_gis.errors import InputError
from cpp_gis.streets.read import read_streets
from tests.checker import assert_sound, find_faults
from tests.checker.layer import CLOSED
from tests.streets.sketch import passages, spelt
from tests.streets.test_from_layer import layer, line, piece_count


def served(streets):
    return sorted(map(spelt, streets.links.geometry[streets.links["role"] == "served"]))


def warned(streets, text):
    return any(text in warning for warning in streets.warnings)


@pytest.mark.parametrize(
    ("start", "end", "ground", "up"),
    [
        ("F_ZLEV", "T_ZLEV", 0, 1),
        ("F_ELEV", "T_ELEV", 0.0, -1.0),
        ("FromLevel", "ToLevel", None, 1),
        ("NodeLevelF", "NodeLevelT", "M", "Q"),
        ("FRM_LVL_CO", "TO_LVL_CO", 13, 17),
        ("startGradeSeparation", "endGradeSeparation", 0, 1),
        ("startGrade", "endGradeSe", 0, 1),
        ("FromElevat", "ToElevatio", "00", "+1"),
        ("LEVEL_BEG", "LEVEL_END", 1, 2),
        ("ELEV1", "ELEV2", 0, 10),
        ("source_level", "target_level", 0, 1),
    ],
)
def test_ends_meet_only_on_one_level(start, end, ground, up):
    levels = {start: [ground, ground, ground, up], end: [ground, ground, up, ground]}
    streets = read_streets(layer("DE", "EF", "BE", "EH", **levels))
    assert (len(streets.links), piece_count(streets)) == (4, 2)
    assert not warned(streets, "not understood")


@pytest.mark.parametrize("join_crossings", [False, True])
@pytest.mark.parametrize(
    ("lines", "starts", "ends"),
    [
        (("DF", "BE", "EH"), (0, 0, 1), (0, 1, 0)),
        (("DEF", "BEH"), (0, 1), (0, 1)),
        (("DF", "BH"), (0, 1), (0, 1)),
    ],
)
def test_a_flyover_does_not_cut_the_road_beneath(lines, starts, ends, join_crossings):
    streets = read_streets(layer(*lines, F_ZLEV=starts, T_ZLEV=ends), join_crossings=join_crossings)
    assert (len(streets.links), piece_count(streets)) == (len(lines), 2)


def test_a_blank_level_is_the_ground_and_parts_of_a_ramp_stay_joined():
    ramp = MultiLineString([line(*"AB"), line(*"BE")])
    streets = read_streets(layer("DA", ramp, "EH", F_ZLEV=[0, None, 1], T_ZLEV=[0, 1, 0]))
    assert piece_count(streets) == 1


def test_a_blank_level_is_the_ground_even_where_most_lines_are_above_it():
    streets = read_streets(layer("DF", "BE", "EH", F_ZLEV=[None, 1, 1], T_ZLEV=[None, 1, 1]))
    assert piece_count(streets) == 2


def test_heights_are_not_taken_for_levels():
    streets = read_streets(layer("DE", "EF", F_ELEV=[10.5, 12.31], T_ELEV=[12.3, 14.0]))
    assert piece_count(streets) == 1
    assert warned(streets, "'F_ELEV' (10.5, 12.31) is not understood")
    assert piece_count(read_streets(layer("DE", "EF", F_ELEV=[101, 104], T_ELEV=[103, 109]))) == 1


def test_a_level_is_the_same_however_it_is_written():
    assert piece_count(read_streets(layer("DE", "EF", F_ZLEV=["0", "01"], T_ZLEV=["+1", "00"]))) == 1


@pytest.mark.parametrize(("height", "is_reported"), [(0.3, False), (6, True)])
def test_lines_above_one_another_are_reported(tmp_path, height, is_reported):
    crossing = layer(force_3d(line(*"DEF")), force_3d(line(*"BEH"), height))
    crossing.to_file(tmp_path / "roads.shp")
    for source in (crossing, tmp_path / "roads.shp"):
        assert warned(read_streets(source), "differ in height at 1 spot") == is_reported
    assert crossing.attrs == {}


def test_joining_the_crossings_of_a_layer_with_bridges_is_reported():
    crossing = layer("DF", "BH", osm_id=[1, 2], fclass=["primary"] * 2, layer=[0, 1])
    assert warned(read_streets(crossing, join_crossings=True), "a bridge may be joined")
    assert not warned(read_streets(crossing), "a bridge may be joined")


@pytest.mark.parametrize(
    "columns",
    [
        *({"junction": "roundabout"}, {"JUNCTION": "Circular"}, {"junction": "['jughandle', 'roundabout']"}),
        *({"Roundabout": "Y"}, {"is_roundabout": -1}, {"Kreisverkehr": "ja"}),
        *({"formOfWay": "Roundabout"}, {"RoadType": "Traffic Circle"}),
    ],
)
def test_a_roundabout_is_one_way(columns):
    ring = layer("ADEBA", **{key: [value] for key, value in columns.items()})
    streets = read_streets(ring)
    assert (passages(streets), list(streets.links["roundabout"])) == (["ADEBA"], [True])
    assert len(passages(read_streets(ring, profile="walk"))) == 2


@pytest.mark.parametrize("outline", ["ADEBA", "ABEDA"])
@pytest.mark.parametrize(
    ("origin", "is_ccw"), [((1.08, 49.92), True), ((-1, 52), False), ((151, -34), False)]
)
def test_a_polygon_roundabout_runs_with_the_country_s_traffic(outline, origin, is_ccw):
    shapes = (
        Polygon(line(*outline, origin=origin)),
        line("A", (-200, 100), origin=origin),
        Polygon(line(*"EFIHE", origin=origin)),
    )
    streets = read_streets(layer(*shapes, junction=["roundabout", None, None]))
    (ring,) = streets.links.query("roundabout").itertuples()
    assert (Polygon(ring.geometry).exterior.is_ccw, ring.forward, ring.backward) == (is_ccw, True, False)
    assert piece_count(streets) == 1
    assert warned(streets, "1 roundabout drawn as a polygon")
    assert warned(streets, "1 feature without a line")


@pytest.mark.parametrize("oneway", ["-1", "no"])
def test_a_one_way_code_does_not_turn_a_polygon_roundabout(oneway):
    ring = layer(Polygon(line(*"ABEDA")), junction=["roundabout"], oneway=[oneway])
    assert passages(read_streets(ring)) == ["ADEBA"]


def test_a_roundabout_that_is_marked_two_way_is_reported():
    streets = read_streets(layer("ADEBA", name=["Ring"], junction=["roundabout"], oneway=[False]))
    assert warned(streets, "1 roundabout line two-way (Ring)")


def test_a_roundabout_that_is_both_line_and_polygon_keeps_the_line_s_direction():
    streets = read_streets(layer("ABEDA", Polygon(line(*"ADEBA")), junction=["roundabout"] * 2))
    assert passages(streets) == ["ABEDA"]


@pytest.mark.parametrize(
    "columns",
    [
        {"ONE_WAY": ["Yes", "Yes", "No"], "ORIENTATION": ["West", "South", "North"]},
        {"oneway": [1, 1, 0], "Direction": ["W", "S", None]},
        {"oneway": [True, True, False], "TRAVEL_DIR": ["WB", "South-East", None]},
        {"oneway": ["Y", "Y", "N"], "TRAFDIR": ["TF", "FT", "B"]},
        {"oneway": ["Y", "Y", "N"], "Compass": ["West", "South", None]},
        {"oneway": ["Y", "Y", "N"], "Direction": ["WB", "SB", "EB"]},
        {"ONEWAY": ["Westbound", "Southbound", "Both"]},
        {"ONEWAY_DIR": ["W", "S", "no"]},
        {"ONEWAY_DIR": ["?", "?", None], "DIR_TRAVEL": ["T", "F", "B"]},
    ],
)
def test_a_direction_by_the_compass_or_in_a_second_column(columns):
    streets = read_streets(layer("AB", "BE", "EF", **columns))
    assert (passages(streets), streets.warnings) == (["BA", "BE", "EF", "FE"], ())


def test_a_compass_direction_square_to_its_line_is_reported():
    streets = read_streets(layer("AB", name=["Elm"], oneway=["yes"], orientation=["North"]))
    assert passages(streets) == ["AB"]
    assert warned(streets, "does not fit for 1 one-way line (Elm)")


@pytest.mark.parametrize("directions", [["West", None], ["WB", "Unknown"], ["TF", "N"]])
def test_a_one_way_street_without_its_direction_is_reported(directions):
    streets = read_streets(layer("AB", "BE", name=["Elm", "Oak"], oneway=["Y"] * 2, TRAVEL_DIR=directions))
    assert passages(streets) == ["BA", "BE"]
    assert warned(streets, "1 one-way line (Oak)")


def test_named_codes_for_yes_and_no_go_with_a_second_column():
    streets = layer("AB", "BC", oneway=["J", "N"], orientation=["West", None])
    assert passages(read_streets(streets, oneway_values="forward=J,both=N")) == ["BA", "BC", "CB"]


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ({"oneway": ["Y", "N"], "KURS": ["W", None]}, "'KURS' (W) is not understood"),
        ({"oneway": ["Y", "Y"], "DIR": ["W", "W"]}, "'DIR' (W) is not understood"),
        ({"oneway": ["Y", "N"], "TRAFDIR": ["FT", "TF"]}, "one-way by the column 'TRAFDIR'"),
    ],
)
def test_a_doubtful_second_column_is_reported(columns, text):
    streets = read_streets(layer("AB", "BC", **columns))
    assert ("BA" in passages(streets), warned(streets, text)) == (False, True)


def test_openstreetmap_s_direction_tag_does_not_turn_a_one_way_street():
    streets = layer("AB", highway=["primary"], oneway=["yes"], direction=["backward"])
    assert passages(read_streets(streets)) == ["AB"]


def test_the_w_of_a_street_s_name_is_no_direction():
    streets = read_streets(layer("AB", "BC", oneway=["yes", "no"], DIR=["W", "W"]))
    assert passages(streets) == ["AB", "BC", "CB"]
    assert warned(streets, "'DIR' (W) is not understood")


def test_a_contraflow_for_bicycles_does_not_turn_cars_round():
    streets = layer("AB", highway=["residential"], oneway=["yes"], **{"oneway:bicycle": ["-1"]})
    assert passages(read_streets(streets)) == ["AB"]
    assert passages(read_streets(streets, profile="bike")) == ["BA"]


@pytest.mark.parametrize("column", ["highway", "fclass", "CLASS"])
@pytest.mark.parametrize(
    ("profile", "expected"),
    [("drive", ["AB", "BC", "CF"]), ("bike", ["AB", "BC", "EH"]), ("walk", ["AB", "BC", "BE"])],
)
def test_a_class_that_the_profile_cannot_use_is_closed_and_the_rest_is_served(column, profile, expected):
    classes = ["service", "track_grade2", "motorway", "steps", "cycleway"]
    streets = read_streets(layer("AB", "BC", "CF", "BE", "EH", **{column: classes}), profile=profile)
    assert served(streets) == expected
    assert warned(streets, f"2 lines closed to the {profile} profile")


def test_steps_can_be_named_but_never_driven():
    streets = layer("AB", "BE", name=["Elm", "Elm"], fclass=["residential", "steps"])
    assert plan_tour(streets, avoid="fclass=steps").summary.length_m == pytest.approx(200, abs=0.1)
    plan = plan_tour(streets, serve="name=Elm")
    assert (plan.summary.length_m, len(plan.unserved)) == (pytest.approx(200, abs=0.1), 1)


def test_a_footway_drawn_over_a_street_does_not_close_it():
    assert passages(read_streets(layer("AB", "AB", highway=["footway", "residential"]))) == ["AB", "BA"]


def test_a_layer_of_nothing_but_paths_is_an_error_for_a_car():
    with pytest.raises(InputError, match=r"open to the drive profile \(footway: 1\)"):
        read_streets(layer("AB", highway=["footway"]))


@pytest.mark.parametrize(
    "columns",
    [
        {"highway": ["yes", "no"]},
        {"highway": ["motorway", "residential"]},
        {"highway": ["residential"] * 2, "access": ["Full", "Limited"]},
        {"highway": ["residential"] * 2, "motorcar": [True, True]},
        {"class": ["Local", "Arterial"], "subtype": [1, 2], "names": ["Elm", "Oak"]},
        {"other_tags": ['"lit"=>"yes"', None]},
    ],
)
def test_a_familiar_name_over_other_values_closes_nothing(columns):
    streets = read_streets(layer("AB", "BC", **columns))
    assert (served(streets), len(passages(streets))) == (["AB", "BC"], 4)


def test_a_railway_among_openstreetmap_s_lines_is_no_street():
    streets = layer("AB", "BC", "CF", highway=["primary", None, None], railway=["tram", "rail", None])
    assert served(read_streets(streets)) == ["AB", "CF"]


def test_a_limit_survives_the_merging_of_copies():
    streets = layer("AB", "BC", "BC", maxheight=[None, None, 3])
    assert plan_tour(streets, profile="truck", height=4).summary.served_m == pytest.approx(100, abs=0.1)


def test_a_column_about_trucks_is_named_to_trucks_alone():
    streets = layer("AB", "BC", TRUCK=["Y", "N"])
    assert warned(read_streets(streets, profile="truck"), "'TRUCK' (Y, N) is not understood")
    assert not warned(read_streets(streets), "TRUCK")


def test_a_city_s_own_classes_imply_nothing_else():
    columns = {
        "class": ["Motorway", "Local", "Path"],
        "access": ["Limited", "Full", "Full"],
        "oneway": [None] * 3,
    }
    streets = read_streets(layer("AB", "BC", "CF", **columns))
    assert passages(streets) == ["AB", "BA", "BC", "CB"]
    assert warned(streets, "not understood: Local")
    assert warned(streets, "avoid='access=VALUE'")


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ({"CLASS": [1, 5]}, "every line counts as an ordinary street"),
        ({"RoadType": ["Local", "Bike Path"]}, "avoid='RoadType=Bike Path'"),
        ({"MAX_HEIGHT": [12, None]}, "named exactly maxheight"),
        ({"highway": ["primary"] * 2, "MAX_HEIGHT": [12, None]}, "named exactly maxheight"),
        ({"highway": ["primary"] * 2, "fclass": ["primary", "steps"]}, "avoid='fclass=steps'"),
        ({"TrafDir": ["W", "A"], "Private": ["Y", "N"]}, "avoid='Private=VALUE'"),
        ({"F_ZLEV": [0, 0], "T_ZLEV": [0, 0], "Tunnel": [1, 0]}, "a bridge may be joined"),
        ({"Bridge": ["Y", "N"]}, "a bridge may be joined"),
        (
            {"directionality": ["up", "down"]},
            "oneway_column='directionality' oneway_values='forward=down,both=up'",
        ),
    ],
)
def test_a_column_that_may_matter_is_named(columns, text):
    assert warned(read_streets(layer("AB", "BC", **columns)), text)


@pytest.mark.parametrize(
    "codes",
    [
        "forward=up|2,backward=Down, left,both=0,closed=x",
        {"forward": ["up", 2], "backward": "down, left", "both": 0, "closed": "X"},
    ],
)
def test_any_codes_can_be_named(codes):
    streets = layer("AB", "BC", "CF", "FI", "IH", oneway=["Up", "2.0", "Down, left", "0", "x"])
    read = read_streets(streets, oneway_values=codes)
    assert passages(read) == ["AB", "BC", "FC", "FI", "IF"]
    assert warned(read, "1 line closed")
    assert len(passages(read_streets(streets, oneway_values=codes, profile="walk"))) == 10


def test_the_error_for_unknown_codes_gives_an_option_that_works():
    streets = layer("AB", "BC", "CF", oneway=["inDirection", "inOppositeDirection", "bothDirections"])
    with pytest.raises(InputError) as error:
        read_streets(streets)
    codes = re.search("oneway_values='(.*?)'", str(error.value))[1]
    assert passages(read_streets(streets, oneway_values=codes)) == ["AB", "CB", "CF", "FC"]


def test_the_error_s_guess_knows_with_and_against():
    with pytest.raises(InputError, match="'forward=W,backward=A,both=T,closed=Q'"):
        read_streets(layer("AB", "BC", "CF", "FI", TrafDir=list("WATQ")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oneway_values": "forward=a"}, "unknown values: b.*forward=a,both=b"),
        ({"oneway_values": "forward=a,both=A"}, "two meanings"),
        ({"oneway_values": "up=a"}, "Choose from forward"),
        ({"oneway_values": "forward"}, "lacks a code"),
        ({"snap": "2km"}, "The most is 50 m"),
        ({"snap": -1}, "snap"),
    ],
)
def test_faulty_options(options, message):
    with pytest.raises(InputError, match=message):
        read_streets(layer("AB", "BC", oneway=["a", "b"]), **options)


def test_codes_without_a_column_are_an_error():
    with pytest.raises(InputError, match="columns are: Suunta"):
        read_streets(layer("AB", Suunta=["a"]), oneway_values="forward=a")


@pytest.mark.parametrize(
    "name",
    [
        "['First Ave', 'Second Ave']",
        '["First Ave","Second Ave"]',
        "(2:First Ave,Second Ave)",
        ["First Ave", "Second Ave"],
    ],
)
def test_a_list_of_names(name):
    streets = read_streets(layer("AB", "BC", name=[name, "[unnamed]"]))
    assert list(streets.links["name"]) == ["First Ave / Second Ave", "[unnamed]"]


def test_the_checker_passes_a_legal_tour_and_catches_one_planned_without_the_columns(tmp_path):
    lines = ("DE", "EF", "BE", "EH", line("A", (-300, 100)), line("D", (-100, 98.5)), "FI")
    columns = {
        "F_ZLEV": [0, 0, 0, 1, 0, 0, 0],
        "T_ZLEV": [0, 0, 1, 0, 0, 0, 0],
        "fclass": [*["residential"] * 6, "steps"],
    }
    truth = layer(*lines, **columns)
    known = (truth, [0] * 6 + [CLOSED], list(zip(truth["F_ZLEV"], truth["T_ZLEV"], strict=True)), 2)
    plan_tour(truth, snap=2).save(tmp_path, "geojson")
    assert_sound(tmp_path, None, layer=known)
    plan_tour(truth[["geometry"]], snap=2).save(tmp_path, "geojson")
    faults = "\n".join(find_faults(tmp_path, None, layer=known))
    assert "changes level" in faults
    assert "way 6 is closed" in faults


@pytest.mark.parametrize(
    ("points", "names"),
    [
        (["W", "E"], ["W FIRST ST", "E FIRST ST"]),
        (["N", None], ["North Ash St", "Oak St"]),
        (["NW", "SE"], ["Ash St N.W.", "Oak St SE"]),
    ],
)
@pytest.mark.parametrize("more", [{}, {"ONEWAY": ["Y", "N"]}])
def test_a_compass_point_that_belongs_to_the_name_is_no_direction(points, names, more):
    streets = read_streets(layer("AB", "BC", DIR=points, ROADNAME=names, **more))
    assert passages(streets) == (["AB", "BC", "CB"] if more else ["AB", "BA", "BC", "CB"])
    assert not warned(streets, "DIR")


def test_compass_points_that_no_name_has_are_not_passed_over():
    with pytest.raises(InputError, match="one-way column 'DIR'"):
        read_streets(layer("AB", "BC", DIR=["W", "E"], ROADNAME=["FIRST ST", "W SECOND ST"]))


def test_a_layer_s_difficult_paths_need_a_permit():
    paths = layer("AB", "BC", highway=["path", "path"], sac_scale=["hiking", "alpine_hiking"])
    assert warned(read_streets(paths, profile="bike"), "too difficult: 1")
    plans = [plan_tour(paths, profile="bike", allow=allow) for allow in ([], "sac_scale=alpine_hiking")]
    assert [round(plan.summary.served_m) for plan in plans] == [100, 200]
