import bz2
import json
from datetime import UTC, datetime

import geopandas as gpd
import numpy as np
import pytest
import shapely

import cpp_gis
from cpp_gis.planning.earlier.done import read_done
from cpp_gis.planning.locate.link_index import LinkIndex
from tests.planning.towns import served

GRID = """
    A B C D
    E F G H
    I J K L
"""
ROWS, COLUMNS = "AB BC CD EF FG GH IJ JK KL", "AE EI BF FJ CG GK DH HL"
STREETS = set(f"{ROWS} {COLUMNS}".split())


@pytest.fixture
def grid(town):
    return town(GRID, f"{ROWS} {COLUMNS}")


def along(place, nodes, spacing_m=4):
    return spaced(np.array([complex(*place.places[node]) for node in nodes]), spacing_m)


def spaced(corners, spacing_m):
    distance = np.r_[0, np.cumsum(np.abs(np.diff(corners)))]
    return np.interp(np.r_[np.arange(0, distance[-1], spacing_m), distance[-1]], distance, corners)


def noisy(points, noise_m, seed=0):
    """Add an error that drifts, as a receiver's does."""
    steps = np.random.default_rng(seed).normal(0, noise_m, (len(points), 2)) @ [1, 1j]
    for index in range(1, len(steps)):
        steps[index] = 0.8 * steps[index - 1] + 0.6 * steps[index]
    return points + steps


def record(place, points, seconds=None, name="run.gpx"):
    return write_gpx(place.folder / name, [place.at("A", at.real, at.imag) for at in points], seconds)


def write_gpx(path, points, seconds=None):
    rows = []
    for (lat, lon), second in zip(points, range(len(points)) if seconds is None else seconds, strict=True):
        time = datetime.fromtimestamp(int(second), UTC).isoformat()
        rows.append(f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"><time>{time}</time></trkpt>')
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"<gpx><trk><trkseg>{''.join(rows)}</trkseg></trk></gpx>")
    return path


def done_by(place, track, streets=STREETS, **options):
    return set(streets) - set(served(cpp_gis.plan_tour(place.path, done=track, profile="walk", **options)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("spacing_m", "noise_m"), [(3, 0), (3, 5), (3, 10), (25, 8), (90, 5), (150, 0)])
def test_a_track_does_its_streets_and_not_those_that_it_crosses(grid, spacing_m, noise_m, seed):
    track = record(grid, noisy(along(grid, "EGKLD", spacing_m), noise_m, seed))
    assert done_by(grid, track) == {"EF", "FG", "GK", "KL", "HL", "DH"}


def test_a_track_may_have_a_segment_for_each_fix(grid):
    file = record(grid, along(grid, "AB"))
    whole = done_by(grid, file)
    file.write_text(file.read_text().replace("</trkpt>", "</trkpt></trkseg><trkseg>"))
    assert done_by(grid, file) == whole == {"AB"}


def test_half_a_street_is_not_done_until_the_other_half_is(grid):
    points = along(grid, "AC")
    first = record(grid, points[:75], name="runs/1.gpx")
    record(grid, points[75:], name="runs/2.gpx")
    assert done_by(grid, first) == {"AB"}
    assert done_by(grid, first.parent) == {"AB", "BC"}


def test_standing_at_a_junction_does_no_street(grid):
    points = np.r_[along(grid, "EF"), np.full(900, complex(*grid.places["F"])), along(grid, "FG")]
    assert done_by(grid, record(grid, noisy(points, 10))) == {"EF", "FG"}


def test_a_point_thrown_aside_does_no_street(grid):
    points = along(grid, "EH")
    points[50] = complex(*grid.places["B"])
    assert done_by(grid, record(grid, noisy(points, 3))) == {"EF", "FG", "GH"}


@pytest.mark.parametrize("pause_s", [0, 600])
def test_the_way_between_stopping_and_resuming_is_not_done(grid, pause_s):
    before, after = along(grid, "AB"), along(grid, "CD")
    seconds = np.r_[np.arange(len(before)), pause_s + len(before) + np.arange(len(after))]
    assert done_by(grid, record(grid, np.r_[before, after], seconds)) == {"AB", "CD"}


def test_a_parallel_street_is_not_done(town, monkeypatch):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 20)
    place = town("A         B\nC         D", "AB CD AC BD")
    assert done_by(place, record(place, noisy(along(place, "AB"), 6)), ["AB", "CD"]) == {"AB"}


def test_a_path_that_the_map_lacks_does_not_do_the_street_beside_it(grid):
    assert done_by(grid, record(grid, noisy(along(grid, "AD") + 35j, 3))) == set()


@pytest.mark.parametrize("tags", [{"footway": "sidewalk"}, {}])
def test_a_sidewalk_does_its_street(town, monkeypatch, tags):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 10)
    sidewalk = {"highway": "footway", **tags}
    place = town("A              B    E\nC              D", {"AB": {}, "BE": {}, "ACDB": sidewalk})
    assert done_by(place, record(place, noisy(along(place, "CD"), 2)), ["AB", "BE"]) == {"AB"}


def test_a_dead_end_is_done_by_turning_in_sight_of_its_end(town):
    place = town("A B C\n  D", "AB BC BD")
    way_in = along(place, "BD")[:-4]
    track = record(place, noisy(np.r_[along(place, "AB"), way_in, way_in[::-1], along(place, "BA")], 3))
    assert done_by(place, track, ["AB", "BC", "BD"]) == {"AB", "BD"}


def test_a_stub_too_short_for_a_track_to_show_is_done_by_passing_it(town, monkeypatch):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 6)
    place = town("A         B         C         D\n          E\n\n\n                    F", "AB BC CD BE CF")
    track = record(place, noisy(along(place, "AD"), 2))
    assert done_by(place, track, ["AB", "BE", "CF"]) == {"AB", "BE"}


def test_a_stub_is_not_done_if_the_street_beyond_it_is_not(town, monkeypatch):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 6)
    place = town("A         B         C\n          E" + "\n" * 9 + "          F", "AB BC BE EF")
    assert done_by(place, record(place, noisy(along(place, "AC"), 1)), ["AB", "BE", "EF"]) == {"AB"}


def test_with_both_sides_a_track_does_only_its_own_side(town, checked_plan):
    place = town("A B", "AB")
    tour = checked_plan(
        place, done=record(place, noisy(along(place, "AB"), 4)), both_sides=True
    ).to_geodataframe()
    (line,) = tour.geometry[tour["serve"]]
    assert line.coords[0][0] > line.coords[-1][0]


def test_an_earlier_tour_does_what_it_served(grid, tmp_path):
    monday = cpp_gis.plan_tour(grid.path, serve="name=AB,KL", start=grid.at("A", 70))
    monday.save(tmp_path / "monday", "geojson,gpx,gpkg")
    assert done_by(grid, monday.to_geodataframe()) == {"AB", "KL"}
    assert done_by(grid, tmp_path / "monday" / "tour.geojson") == {"AB", "KL"}
    assert done_by(grid, tmp_path / "monday") == {"AB", "KL"}
    packed = tmp_path / "monday.geojson.bz2"
    packed.write_bytes(bz2.compress((tmp_path / "monday" / "tour.geojson").read_bytes()))
    assert done_by(grid, packed) == {"AB", "KL"}
    assert done_by(grid, tmp_path / "monday" / "tour.gpkg") == {"AB", "KL"}
    assert cpp_gis.plan_tour(grid.path, done=tmp_path / "monday").summary.done_m == pytest.approx(
        400, abs=0.1
    )


@pytest.mark.parametrize("name", ["tour.geojson", "tour.gpkg", "tour.gpx", "tour.tcx", "tour.fit"])
def test_after_a_whole_tour_only_what_it_could_not_reach_is_left(town, tmp_path, name):
    place = town(GRID, "AB BC EF FG AE BF CG KL")
    cpp_gis.plan_tour(place.path).save(tmp_path / "monday", name.split(".")[1])
    plan = cpp_gis.plan_tour(place.path, done=tmp_path / "monday" / name)
    assert (plan.summary.routes, list(plan.unserved["name"])) == ((), ["KL"])


def test_a_folder_may_hold_runs_tours_and_a_day_on_which_nothing_was_left(grid, tmp_path):
    run = record(grid, along(grid, "AB"), name="log/run.gpx")
    cpp_gis.plan_tour(grid.path, serve="name=KL").save(tmp_path / "log/monday", "geojson,gpx")
    cpp_gis.plan_tour(grid.path, serve="name=AB", done=run).save(tmp_path / "log/tuesday", "geojson,gpx")
    assert done_by(grid, tmp_path / "log") == {"AB", "KL"}


def test_a_track_from_elsewhere_is_a_warning(grid):
    plan = cpp_gis.plan_tour(grid.path, done=record(grid, along(grid, "AB") + 9000))
    assert "none of it" in plan.warnings[0]


def test_a_bad_source_among_good_ones_is_a_warning(grid):
    (empty := grid.folder / "empty.gpx").touch()
    plan = cpp_gis.plan_tour(grid.path, done=[empty, record(grid, along(grid, "AB"))])
    assert plan.summary.done_m == pytest.approx(200, abs=0.1)
    assert "empty.gpx" in plan.warnings[0]
    with pytest.raises(cpp_gis.CppGisError, match=r"empty\.gpx is empty"):
        cpp_gis.plan_tour(grid.path, done=empty)


def test_a_folder_may_hold_what_a_driver_saved_and_a_damaged_tour(grid, tmp_path):
    (folder := tmp_path / "log").mkdir()
    cpp_gis.plan_tour(grid.path, serve="name=KL").to_geodataframe().to_file(folder / "driven.geojson")
    (folder / "tour.geojson").write_text("{")
    plan = cpp_gis.plan_tour(grid.path, done=folder)
    assert STREETS - set(served(plan)) == {"KL"}
    assert "tour.geojson" in plan.warnings[0]


@pytest.mark.parametrize("times", ["milliseconds", "camera", "only the day", "none"])
def test_photos_do_their_streets_in_any_order(grid, times):
    walks = [along(grid, "EFG", 15), along(grid, "DHL", 15)]
    seconds = np.r_[tuple(5 * np.arange(len(walk)) for walk in walks)]
    lat, lon = np.transpose([grid.at("A", at.real, at.imag) for at in noisy(np.concatenate(walks), 3)])
    columns = {
        "milliseconds": {"captured_at": 1_700_000_000_000 + 1000 * seconds},
        "camera": {"DateTimeOriginal": [f"2024:05:01 08:{s // 60:02}:{s % 60:02}" for s in seconds]},
        "only the day": {"date": "2024-05-01"},
        "none": {},
    }[times] | {"sequence_id": np.repeat(["a", "b"], list(map(len, walks)))}
    photos = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(lon, lat), crs=4326)
    assert done_by(grid, photos.sample(frac=1, random_state=0)) == {"EF", "FG", "DH", "HL"}


def test_photos_may_be_a_table(grid):
    rows = ("a.jpg,{},{}".format(*grid.at("A", at.real, at.imag)) for at in along(grid, "EFG", 15))
    (table := grid.folder / "photos.csv").write_text(
        "\n".join(["SourceFile,GPSLatitude,GPSLongitude", *rows])
    )
    assert done_by(grid, table) == {"EF", "FG"}


@pytest.mark.parametrize("faulty", [[None, 48], [float("nan"), 48], "here"])
def test_a_faulty_photo_is_skipped(grid, faulty):
    places = [faulty, *(grid.at("A", at.real, at.imag)[::-1] for at in along(grid, "EFG", 15))]
    features = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": place}} for place in places]
    file = grid.folder / "photos.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert done_by(grid, file) == {"EF", "FG"}


@pytest.mark.parametrize(
    ("first", "second", "done"),
    [({}, {}, {"AB", "DC"}), ({}, {"bridge": "yes"}, {"AB"}), ({"oneway": "yes"}, {"oneway": "yes"}, {"AB"})],
)
def test_a_road_drawn_twice_is_done_at_once(town, monkeypatch, first, second, done):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 3)
    gap = " " * 59
    place = town(f"A{gap}B\nC{gap}D", {"AB": first, "DC": second})
    index = LinkIndex(cpp_gis.read_streets(place.path))
    passages = read_done(index, [record(place, along(place, "AB"))]).passes(by_direction=False) > 0
    assert set(index.streets.links["name"][passages.any(axis=1)]) == done


def test_tours_count_each_pass_and_tracks_one(grid):
    index = LinkIndex(cpp_gis.read_streets(grid.path))
    both = cpp_gis.plan_tour(grid.path, serve="name=AB,BC", both_sides=True).to_geodataframe()
    sources = [both, both[both["name"] == "AB"], record(grid, along(grid, "BDB"))]
    for by_direction, expected in ((True, [2, 1, 1, 0]), (False, [4, 2, 1, 0])):
        passes = dict(
            zip(
                index.streets.links["name"],
                read_done(index, sources).passes(by_direction).tolist(),
                strict=True,
            )
        )
        assert [passes[name] for name in ("AB", "BC", "CD", "KL")] == [[count, count] for count in expected]


@pytest.mark.parametrize("clock", [np.zeros_like, np.negative, lambda s: s // 5, lambda s: s % 40])
def test_a_faulty_clock_does_no_harm(grid, clock):
    points = noisy(along(grid, "EGK"), 5)
    assert done_by(grid, record(grid, points, 1000 + clock(np.arange(len(points))))) == {"EF", "FG", "GK"}


@pytest.fixture(scope="module")
def outing():
    """A real district, the line of a walk through it in metres, and which links that walk passes."""
    streets = cpp_gis.read_streets(cpp_gis.sample_path(), profile="walk")
    plan = cpp_gis.plan_tour(streets, serve="highway=residential", avoid="highway=footway", time_limit=0)
    walk = plan.to_geodataframe().geometry
    index = LinkIndex(streets)
    passed = streets.links.geometry.normalize().to_wkb().isin(walk.normalize().to_wkb()).to_numpy()
    return index, index.projection.project(shapely.get_coordinates(walk)) @ [1, 1j], passed


@pytest.mark.parametrize(("spacing_m", "noise_m"), [(3, 5), (20, 8), (60, 5)])
def test_a_noisy_walk_through_a_real_district(outing, tmp_path, spacing_m, noise_m):
    index, corners, passed = outing
    points = noisy(spaced(corners, spacing_m), noise_m)
    track = write_gpx(
        tmp_path / "run.gpx", index.projection.unproject(np.c_[points.real, points.imag])[:, ::-1]
    )
    done = read_done(index, [track]).passes(by_direction=False).any(axis=1)

    street_m = index.length_m * (index.streets.links["role"] == "served")
    assert street_m[done & passed].sum() > 0.95 * street_m[passed].sum()
    assert street_m[done & ~passed].sum() < 0.03 * street_m[done].sum()


@pytest.mark.parametrize("name", ["driven-route-1-2025-03-31.geojson", "crew 1.json"])
def test_beside_what_a_driver_saved_the_tour_is_only_a_plan(grid, tmp_path, name):
    plan = cpp_gis.plan_tour(grid.path)
    plan.save(folder := tmp_path / "monday", formats=["geojson", "gpx"])
    tour = plan.to_geodataframe()
    (folder / name).write_text(tour.loc[tour["name"] == "KL", ["name", "serve", "geometry"]].to_json())
    rest = cpp_gis.plan_tour(grid.path, done=folder)
    assert served(rest) == [street for street in served(plan) if street != "KL"]
    assert "tour.geojson did not count" in rest.warnings[0]


def test_a_recording_beside_a_tour_may_be_named_like_it(grid, tmp_path):
    cpp_gis.plan_tour(grid.path, serve="name=KL").save(tmp_path / "log", formats=["geojson"])
    record(grid, along(grid, "AB"), name="log/tour-of-the-town.gpx")
    assert not {"AB", "KL"} & set(served(cpp_gis.plan_tour(grid.path, done=tmp_path / "log")))
