import copy
import gzip
import json
import random
import shutil
from pathlib import Path

import pytest

import cpp_gis
from cpp_gis.errors import InputError

GONE = object()
SPOILERS = [GONE, None, True, -1, 0, 1, 7, 10**30, 0.5, 1e300, "", "x", [], [[]], {}, {"number": "nan"}]


@pytest.fixture
def stored(stored_round):
    return json.loads((stored_round[1] / "plan.json").read_bytes())


@pytest.fixture
def open_as_plan(tmp_path):
    def load(content, name="plan.json"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return cpp_gis.load_plan(tmp_path / name)

    return load


def places(data, path=()):
    """The path of every part, and of the first and last item of each list."""
    if path:
        yield path
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else sorted({0, len(data) - 1}) * bool(data):
            yield from places(data[key], (*path, key))


def spoiled(data, path, value):
    data = part = copy.deepcopy(data)
    for key in path[:-1]:
        part = part[key]
    if value is GONE:
        del part[path[-1]]
    else:
        part[path[-1]] = value
    return data


@pytest.mark.parametrize("seed", range(4))
def test_a_spoiled_plan_is_refused_or_can_be_written(stored, open_as_plan, tmp_path, seed):
    rng = random.Random(seed)
    refused = 0
    for path in rng.sample(list(places(stored)), 30):
        try:
            plan = open_as_plan(spoiled(stored, path, rng.choice(SPOILERS)))
        except InputError as error:
            assert "plan.json" in str(error)
            refused += 1
        else:
            plan.save(tmp_path / "written", "geojson,csv,gpx,html,fit,tcx", stage_length=500)
    assert refused > 10


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("format",), 4, "written by a newer cpp-gis: it has format 4"),
        (("format",), GONE, "damaged: format is missing"),
        (("format",), "3", "damaged: there is no format '3'"),
        (("type",), "other", "is not a plan that cpp-gis stored"),
        (("summary",), GONE, "summary is missing"),
        (("summary", "routes", 0, "length_m"), 1.0, r"routes\[0\].length_m is not the sum of its parts"),
        (("summary", "routes", 0, "name"), 5, r"routes\[0\].name is not text"),
        (("summary", "gap"), {"number": "nan"}, "summary.gap is nan"),
        (("passages", "link", "values", 0), 999, "passages.link refers to a row that is not there"),
        (("passages", "link", "values", 0), GONE, "passages has columns of different lengths"),
        (("passages", "serve"), GONE, "passages.serve is missing"),
        (("streets", "links", "geometry", "coordinates", 1), 91, "not on Earth"),
        (("stop_rows",), GONE, "stop_rows is missing"),
        (("output", "units"), "cubits", "'cubits' is not known"),
        (("warnings", 0), "\ud800", "not UTF-8"),
    ],
)
def test_the_cause_is_named(stored, open_as_plan, path, value, cause):
    with pytest.raises(InputError, match=cause):
        open_as_plan(spoiled(stored, path, value))


def test_a_route_with_a_gap_is_refused(stored, open_as_plan):
    stored["passages"]["forward"]["codes"][1] ^= 1
    with pytest.raises(InputError, match="a gap in a route"):
        open_as_plan(stored)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("plan.json", b"", "is empty"),
        ("plan.json", b'{"type":"cpp-gis plan","format":3,"opt', "damaged: it is cut short"),
        ("monday.json", b'{"type":"cpp-gis plan",\n"format":3,,}', "not JSON from line 2, column 12"),
        ("plan.json", b'{"format":NaN}', "NaN is no number"),
        ("plan.json", b"\x80\x04\x95pickle", "not UTF-8"),
        ("plan.json", b"[" * 100_000, "nested too deeply"),
        ("plan.json", b"[1, 2]", "not a plan that cpp-gis stored"),
        ("plan.json", b'{"format_version": "1.2"}', "not a plan that cpp-gis stored"),
        ("plan.json", b'{"format": 99}', "newer"),
        ("stops.csv", b"lat,lon\n1,2", "not a plan that cpp-gis stored"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_is_no_plan_is_named(open_as_plan, name, content, cause):
    with pytest.raises(InputError, match=cause):
        open_as_plan(content, name)


def test_a_folder_without_a_plan_is_named(tmp_path, stored_round):
    with pytest.raises(InputError, match=r"has no plan\.json\. Give the folder"):
        cpp_gis.load_plan(tmp_path)
    with pytest.raises(InputError, match="earlier releases"):
        cpp_gis.load_plan(Path(__file__).parents[1] / "release/version-2/two-crews")
    with pytest.raises(InputError, match=r"Give the plan\.json beside it"):
        cpp_gis.load_plan(stored_round[1] / "tour.geojson")
    shutil.rmtree(tmp_path)
    with pytest.raises(InputError, match="There is no file"):
        cpp_gis.load_plan(tmp_path)


@pytest.mark.parametrize(
    "resaved",
    [
        lambda data: json.dumps(data, indent=2).replace("\n", "\r\n").encode("utf-8-sig"),
        lambda data: json.dumps(data, ensure_ascii=False).encode("utf-16"),
        lambda data: gzip.compress(json.dumps(data).encode()),
        lambda data: json.dumps(data | {"added_later": [1]}).encode(),
    ],
)
def test_a_plan_that_was_saved_another_way_opens(stored, stored_round, open_as_plan, resaved):
    assert open_as_plan(resaved(stored)).summary == stored_round[0].summary
