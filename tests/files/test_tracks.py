import gzip
import zipfile

import numpy as np
import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.tracks import read_tracks
from tests.files.recordings import FIT, FIXES, GPX, RECORDINGS


def read(folder, content):
    (folder / "track").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_tracks(folder / "track")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("name", RECORDINGS)
def test_every_format_gives_the_same_segments(tmp_path, name, pack):
    segments = read(tmp_path, pack(RECORDINGS[name]))
    assert [len(segment.lon_lat) for segment in segments] == [2, 1]
    fixes = np.vstack([np.column_stack([segment.lon_lat, segment.time_s]) for segment in segments])
    assert np.allclose(fixes, FIXES, rtol=0, atol=1e-7)


def test_a_route_without_times_or_namespace_stands_in_for_a_track(tmp_path):
    (segment,) = read(tmp_path, '<gpx><rte><rtept lat="48" lon="11"/><rtept lat="49" lon="11"/></rte></gpx>')
    assert segment.lon_lat.tolist() == [[11, 48], [11, 49]]
    assert np.isnan(segment.time_s).all()


def test_zero_zero_is_no_fix_unless_the_track_is_there(tmp_path):
    template = '<gpx><trk><trkseg><trkpt lat="0" lon="0"/><trkpt lat="{}" lon="0"/></trkseg></trk></gpx>'
    assert [len(read(tmp_path, template.format(lat))[0].lon_lat) for lat in (48, 0.001)] == [1, 2]


def test_a_folder_is_read_with_its_subfolders(tmp_path, caplog):
    (tmp_path / "2023").mkdir()
    files = {"A.GPX": GPX.encode(), "2023/b.fit.gz": gzip.compress(FIT), "treadmill.gpx": b"<gpx/>"}
    for name, content in (files | {"notes.txt": b"hot", "._A.GPX": b"\0"}).items():
        (tmp_path / name).write_bytes(content)
    assert len(read_tracks(tmp_path)) == 4
    assert "treadmill.gpx" in caplog.text


def test_tracks_are_read_from_zip_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for name, content in (RECORDINGS | {"profile.csv": b"name"}).items():
            archive.writestr(f"activities/{name}", content)
    assert len(read_tracks(tmp_path / "export.zip")) == len(read_tracks(tmp_path)) == 6
    with zipfile.ZipFile(tmp_path / "export.zip", "a") as archive:
        archive.writestr("cut.gpx", GPX[:-20])
    with pytest.raises(InputError, match=r"export\.zip.cut\.gpx"):
        read_tracks(tmp_path)


def test_a_folder_without_tracks_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no GPX, TCX or FIT"):
        read_tracks(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GPX[:-20], "cut short"),
        (FIT[:-5], "cut short"),
        (GPX.replace('lat="48.0"', 'lat="148"'), "not on Earth"),
        (GPX.replace('lat="48.0"', ""), "lacks 'lat'"),
        ("<gpx/>", "no recorded positions"),
        ("<osm/>", "neither GPX nor TCX"),
        ("lat,lon", "not a GPX, TCX or FIT"),
    ],
    ids=range(7),
)
def test_a_bad_track_is_an_error(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
