"""The courier's guide runs as printed."""

import pandas as pd

from tests.cli.test_docs import blocks, check, commands

GUIDE = "docs/guides/courier.md"


def test_the_guide(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    copying, *planned = (words for block in blocks(GUIDE, "sh") for words in commands(block))
    assert command(*copying).status == 0
    assert (tmp_path / "parcels.csv").read_text(encoding="utf-8").startswith(blocks(GUIDE, "csv")[0])
    for routes, words in enumerate(planned, 1):
        assert command(*words, "--time-limit", "0.2").status == 0
        stops = pd.read_csv(tmp_path / words[-1] / "stops.csv", index_col="parcel")
        assert (stops["route"].count(), stops["route"].nunique()) == (24, routes)
        assert list(stops.index[stops["found_by"] != "house"]) == ["P20"]
        check(words)
