import inspect
import logging
import os
import re
import socket
from pathlib import Path

import osmnx
import pytest
import shapely

import cpp_gis
from cpp_gis.errors import DownloadError, InputError
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.streets.download import download_addresses, download_streets, place_boundary
from cpp_gis.streets.read import read_streets
from cpp_gis.streets.samples import sample_path
from cpp_gis.streets.surroundings import Surroundings
from tests.fake_services import FakeServices, Reply, as_json, busy
from tests.files.test_osm import TOWN_WITH_ADDRESSES, assert_are_the_addresses
from tests.streets.sketch import osm_xml, way

TOWN = Path(__file__).parents[1] / "inputs" / "no-left-turn.osm"
BOX = (10.999, 47.998, 11.007, 48.001)
DEPOT = (48.012, 11.0)


@pytest.fixture
def services(monkeypatch, tmp_path):
    with FakeServices.running(monkeypatch, tmp_path, TOWN) as server:
        yield server


@pytest.fixture
def no_pause(monkeypatch):
    """Skip the second that OSMnx waits before asking Nominatim."""
    monkeypatch.setattr("osmnx._nominatim.time.sleep", lambda _: None)


def cached_files(tmp_path):
    return list((tmp_path / "cache").glob("*"))


@pytest.mark.parametrize("profile", ["drive", "bike", "walk"])
def test_a_download_equals_the_file(monkeypatch, tmp_path, profile):
    with FakeServices.running(monkeypatch, tmp_path, sample_path()):
        downloaded = download_streets(area="24.93,60.16,24.96,60.18", profile=profile)
    read = read_streets(sample_path(), profile=profile)
    assert downloaded.links.equals(read.links)
    assert downloaded.restrictions == read.restrictions
    assert downloaded.area.bounds == (24.93, 60.16, 24.96, 60.18)


def test_streets_in_the_margin_come_too(services):
    streets = download_streets(around="48,11.0027,20m")
    assert len(streets.links) == 5
    assert len(streets.restrictions) == 1


def test_a_download_reaches_the_depot(services):
    far_box = (11.05, 48, 11.06, 48.01)
    with pytest.raises(InputError, match="The area has no streets"):
        download_streets(area=far_box)
    assert len(download_streets(area=far_box, reach=["48,11"]).links) == 5


def test_a_download_across_180_degrees_has_both_sides(monkeypatch, tmp_path):
    file = tmp_path / "fiji.osm"
    file.write_text(osm_xml(way("AD"), way("CF"), origin=(180, -17)))
    with FakeServices.running(monkeypatch, tmp_path, file):
        assert sorted(download_streets(around=(-17, 180, 300)).links["name"]) == ["AD", "CF"]


def test_a_place_is_found_named_and_cached(services, caplog):
    services.add_place("Old Town, Bavaria", shapely.box(*BOX))
    with caplog.at_level(logging.INFO):
        first = download_streets("old town")
    assert "Found Old Town, Bavaria" in caplog.text
    assert first.area.equals(shapely.box(*BOX))
    assert all(request.agent.startswith("cpp-gis/") for request in services.requests)
    services.stop()
    assert download_streets("old town").links.equals(first.links)


def test_an_unknown_place_is_an_error(services, no_pause, tmp_path):
    with pytest.raises(InputError, match="No place named 'Atlantis'"):
        place_boundary("Atlantis")
    assert not cached_files(tmp_path)


def test_a_place_without_boundary_suggests_a_circle(services, no_pause):
    services.add_place("Hamlet, Bavaria", shapely.Point(11, 48))
    with pytest.raises(InputError, match=r"Hamlet, Bavaria.*around='48\.00000,11\.00000,1km"):
        place_boundary("Hamlet")


def test_falling_back_on_a_namesake_is_a_warning(services, no_pause):
    services.add_place("Newton, Wales", shapely.Point(-3, 52))
    services.add_place("Newton, Bavaria", shapely.box(*BOX))
    assert "Newton, Wales, has no boundary, so Newton, Bavaria" in download_streets("Newton").warnings[0]


@pytest.mark.parametrize("kind", ["building", "railway", "amenity"])
def test_a_building_is_no_district(services, no_pause, kind):
    services.add_place("Newton station", shapely.box(11, 48, 11.001, 48.001), kind)
    with pytest.raises(InputError, match=r"Newton station, which is not a district.*around="):
        place_boundary("Newton")
    services.add_place("Newton, Bavaria", shapely.box(*BOX))
    polygon, (warning,) = place_boundary("Newton")
    assert polygon.bounds == BOX
    assert "is not a district, so Newton, Bavaria" in warning


@pytest.mark.parametrize("is_best", [True, False])
def test_a_patch_of_land_use_is_called_so(services, no_pause, is_best):
    if not is_best:
        services.add_place("Newton, Bavaria", shapely.Point(11, 48), "place")
    services.add_place("Newton, Bavaria", shapely.box(*BOX), "landuse")
    services.places[-1]["type"] = "residential"
    (warning,) = place_boundary("Newton")[1]
    assert "only a patch of land use (residential) of 19.9 hectares, not the boundary of a town" in warning
    assert "around='47.99950,11.00300,1km'" in warning if is_best else "around='48.00000,11.00000" in warning


def test_a_campus_is_a_district(services, no_pause):
    services.add_place("University", shapely.box(*BOX), "amenity")
    assert place_boundary("University")[0].bounds == BOX


def test_a_name_is_sent_as_text(services, no_pause):
    name = 'Töölö & "Co"; q=x#'
    services.add_place(name, shapely.box(*BOX))
    assert place_boundary(name)[0].bounds == BOX


@pytest.mark.parametrize("reply", [{"error": "x"}, [1], [{}], [{"geojson": {"type": "Polygon"}}]])
def test_a_garbled_place_is_an_error(services, no_pause, reply):
    services.mishaps = [as_json(reply)]
    with pytest.raises(DownloadError, match="Nominatim"):
        place_boundary("Old Town")


def test_refresh_downloads_anew(services):
    download_streets(area=BOX)
    services.elements["way", 5]["tags"]["name"] = "New Street"
    assert "New Street" not in set(download_streets(area=BOX).links["name"])
    assert "New Street" in set(download_streets(area=BOX, refresh=True).links["name"])
    assert "New Street" in set(download_streets(area=BOX).links["name"])


def test_a_failed_refresh_keeps_the_earlier_download(services):
    download_streets(area=BOX)
    services.mishaps = [None, Reply(status=500)]
    with pytest.raises(DownloadError):
        download_streets(area=BOX, refresh=True)
    services.stop()
    assert len(download_streets(area=BOX).restrictions) == 1


@pytest.mark.parametrize("content", ['{"elements": [', "[]", ""])
def test_a_damaged_cache_is_replaced(services, tmp_path, content):
    download_streets(area=BOX)
    (file,) = cached_files(tmp_path)
    file.write_text(content)
    assert len(download_streets(area=BOX).links) == 5
    assert len(read_streets(file).links) == 5


def test_a_cache_that_cannot_be_written_is_only_a_warning(services, tmp_path, caplog):
    (tmp_path / "cache").write_text("a file in the way")
    assert len(download_streets(area=BOX).links) == 5
    assert "CPP_GIS_CACHE" in caplog.text


@pytest.mark.parametrize(
    ("mishaps", "waits"),
    [
        ([busy(429)], [30]),
        ([busy(429, Retry_After=45)], [45]),
        ([busy(504), busy(504)], [10, 40]),
        ([None, busy(503)], [10]),
        ([Reply(status=None)], [1]),
        ([Reply(b'{"elements": [', headers={"Content-Length": 999})], [1]),
    ],
)
def test_a_passing_failure_is_waited_out(services, caplog, mishaps, waits):
    services.mishaps = list(mishaps)
    assert len(download_streets(area=BOX).restrictions) == 1
    assert services.waits == waits
    assert f"Waiting {waits[0]} s" in caplog.text


@pytest.mark.parametrize("good_replies", [0, 1])
@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (busy(429), "too busy"),
        (busy(429, Retry_After=86400), "too busy"),
        (busy(504), "too busy"),
        (busy(200), "web page"),
        (busy(500), "HTTP 500"),
        (busy(302, Location="/elsewhere"), "points to /elsewhere"),
        (Reply(b""), "empty"),
        (Reply(b'{"elements": [{"type"'), "garbled"),
        (Reply(status=None), "dropped the connection"),
        (as_json({}), "without map data"),
        (as_json([]), "garbled"),
        (as_json({"elements": [{"type": "node"}]}), "garbled"),
        (as_json({"elements": [], "remark": "runtime error: Query timed out"}), "Query timed out"),
    ],
)
def test_a_lasting_failure_is_an_error_and_not_cached(services, tmp_path, good_replies, mishap, message):
    services.mishaps = [None] * good_replies + [mishap] * 20
    with pytest.raises(DownloadError, match=message):
        download_streets(area=BOX)
    assert sum(services.waits) <= 90
    assert {request.path for request in services.requests} == {"/api/interpreter"}
    assert not [file for file in cached_files(tmp_path) if file.suffix == ".json"]
    services.mishaps = []
    assert len(download_streets(area=BOX).restrictions) == 1


@pytest.mark.parametrize(("age_s", "refresh", "requests"), [(0, False, 1), (0, True, 1), (100_000, False, 2)])
def test_the_streets_outlast_a_failure_to_get_their_restrictions(
    services, tmp_path, age_s, refresh, requests
):
    services.mishaps = [None, Reply(status=500)]
    with pytest.raises(DownloadError, match="is kept"):
        download_streets(area=BOX)
    (part,) = cached_files(tmp_path)
    os.utime(part, (part.stat().st_mtime - age_s,) * 2)
    services.requests.clear()
    streets = download_streets(area=BOX, refresh=refresh)
    assert (len(streets.links), len(streets.restrictions), len(services.requests)) == (5, 1, requests)
    assert [file.suffix for file in cached_files(tmp_path)] == [".json"]


@pytest.mark.parametrize("status", [200, 400, 504])
def test_overpass_is_quoted(services, status):
    page = b'<p>Open data.</p><p><strong style="color:#F00">Error</strong>: no\n &quot;poly&quot; here. </p>'
    services.mishaps = [Reply(page, status)] * 9
    with pytest.raises(DownloadError, match='saying "no "poly" here"'):
        download_streets(area=BOX)


@pytest.mark.parametrize("status", [400, 403, 404, 406])
def test_a_refusal_is_not_told_to_try_later(services, status):
    services.mishaps = [Reply(b"No entry", status, {"Content-Type": "text/plain"})]
    with pytest.raises(DownloadError, match=f"HTTP {status}.*No entry") as error:
        download_streets(area=BOX)
    assert "later" not in str(error.value)


def test_a_download_of_the_last_release_is_found_when_the_query_has_changed(services, monkeypatch):
    download_streets(area=BOX)
    services.stop()
    monkeypatch.setattr("cpp_gis.streets.remote.queries.highway_classes", lambda _: ["raceway"])
    assert len(download_streets(area=BOX).links) == 5


def test_a_download_is_found_by_a_processor_that_rounds_otherwise(services, monkeypatch):
    download_streets(area=BOX, reach=[DEPOT])
    services.stop()
    project = LocalProjection.project
    for step in range(1, 11):
        scale = 1 + step * 1e-15
        monkeypatch.setattr(LocalProjection, "project", lambda *given, scale=scale: scale * project(*given))
        assert len(download_streets(area=BOX, reach=[DEPOT]).links) == 5


def test_a_download_with_the_outline_of_a_release_serves_until_it_is_refreshed(services, monkeypatch):
    area = shapely.box(*BOX)
    depots = [(48.012, 11 + step / 1000) for step in range(20)]
    former = {depot: Surroundings.as_formerly_drawn(area, [depot], 1000).outline for depot in depots}
    depot = next(
        d for d in depots if not Surroundings.of(area, [d], 1000).outline.equals_exact(former[d], 1e-5)
    )
    with monkeypatch.context() as patch:
        patch.setattr(Surroundings, "of", Surroundings.as_formerly_drawn)
        download_streets(area=BOX, reach=[depot]).address_source()
    services.requests.clear()

    streets = download_streets(area=BOX, reach=[depot])
    streets.address_source()
    assert streets.excerpt.outline == former[depot]
    assert not services.requests

    refreshed = download_streets(area=BOX, reach=[depot], refresh=True).excerpt.outline
    assert download_streets(area=BOX, reach=[depot]).excerpt.outline == refreshed != former[depot]


@pytest.mark.parametrize(
    "mishaps", [[busy(504)] * 9, [Reply(status=None), busy(504), busy(429), busy(504), busy(504)]]
)
def test_no_query_is_sent_so_often_that_overpass_refuses_it(services, mishaps):
    services.refuses_duplicates = True
    services.mishaps = list(mishaps)
    with pytest.raises(DownloadError, match="too busy"):
        download_streets(area=BOX)
    assert len(services.requests) == 3


def test_who_runs_the_command_again_at_once_is_told_how_long_to_wait(services):
    services.refuses_duplicates = True
    services.mishaps = [busy(504)] * 3
    for message in ("too busy", "too often.*in three minutes"):
        with pytest.raises(DownloadError, match=message):
            download_streets(area=BOX)
    assert len(services.requests) == 4
    services.waits.append(180)
    assert len(download_streets(area=BOX).links) == 5


def declared_mib(services):
    return [int(re.search(r"maxsize:(\d+)", request.query)[1]) >> 20 for request in services.requests]


def test_a_query_declares_memory_by_its_area(services):
    for radius in ("100m", "5km", "30km"):
        download_streets(around=f"48,11,{radius}")
    assert declared_mib(services)[::2] == [32, pytest.approx(115, abs=5), 512]


def test_a_query_that_runs_out_of_memory_is_sent_once_more_with_more(services):
    services.needed_bytes = 100 << 20
    assert len(download_streets(area=BOX).restrictions) == 1
    assert declared_mib(services) == [32, 512, 32, 512]
    services.needed_bytes = 600 << 20
    with pytest.raises(DownloadError, match=r"out of memory.*smaller area"):
        download_streets(area=BOX, refresh=True)


def test_the_one_private_function_of_osmnx_that_is_called_is_as_we_know_it():
    sources = (file.read_text(encoding="utf-8") for file in Path(cpp_gis.__file__).parent.rglob("*.py"))
    imports = [line for text in sources for line in re.findall(r"(?m)^ *(?:from|import) osmnx.*", text)]
    assert re.findall(r"\b_\w+", " ".join(imports)) == ["_overpass"]
    assert list(inspect.signature(osmnx._overpass._overpass_request).parameters) == ["data"]


def test_osmnx_obeys_the_settings_that_hold_it_in_check(services, monkeypatch):
    """It asks for no status page, and leaves a busy server to us rather than pausing and trying for ever."""
    monkeypatch.setattr("time.sleep", lambda seconds: seconds and pytest.fail("OSMnx paused."))
    services.mishaps = [busy(429), busy(504)]
    download_streets(area=BOX)
    assert [request.path for request in services.requests] == ["/api/interpreter"] * 4


def test_addresses_come_in_a_cached_download_of_their_own(monkeypatch, tmp_path):
    (file := tmp_path / "town.osm").write_text(TOWN_WITH_ADDRESSES)
    with FakeServices.running(monkeypatch, tmp_path, file) as services:
        streets = download_streets(area=BOX)
        assert not any("addr" in request.query for request in services.requests)
        assert_are_the_addresses(streets.address_source())
    assert_are_the_addresses(download_addresses(shapely.box(*BOX)))


def test_named_places_come_with_the_addresses(monkeypatch, tmp_path):
    (file := tmp_path / "town.osm").write_text(osm_xml(way("DEF"), E="amenity=pub, name=Heron", F="shop=yes"))
    with FakeServices.running(monkeypatch, tmp_path, file):
        assert list(download_addresses(shapely.box(*BOX)).node_tags.values()) == [
            {"amenity": "pub", "name": "Heron"}
        ]


def test_no_network_is_an_error(services):
    services.stop()
    with pytest.raises(DownloadError, match=r"cannot be reached.*network"):
        download_streets(area=BOX)


def test_a_silent_server_is_given_up(services, monkeypatch):
    services.shutdown()  # it still listens, but no longer answers
    monkeypatch.setattr("cpp_gis.streets.remote.services.TIMEOUTS_S", (1, 0.05))
    with pytest.raises(DownloadError, match="did not answer in time"):
        download_streets(area=BOX)


def test_osmnx_and_the_working_folder_are_left_as_found(services, monkeypatch, tmp_path):
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    settings, getaddrinfo = dict(vars(osmnx.settings)), socket.getaddrinfo
    download_streets(area=BOX)
    assert vars(osmnx.settings) == settings
    assert socket.getaddrinfo is getaddrinfo
    assert not list(work.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"area": "10,47,12,49"}, "limit is 5,000 km²"),
        ({"area": "-180,-90,180,90"}, "limit is 5,000 km²"),
        ({"area": BOX, "reach": [(11, 48)]}, "swapped"),
        ({}, "exactly one"),
        ({"place": "Old Town", "area": BOX}, "exactly one"),
        ({"place": " "}, "needs a name"),
        ({"area": BOX, "profile": "boat"}, "drive, truck, bike or walk"),
    ],
)
def test_a_hopeless_download_is_refused_without_asking(services, options, message):
    with pytest.raises(InputError, match=message):
        download_streets(**options)
    assert not services.requests
