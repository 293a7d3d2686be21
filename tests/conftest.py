"""Ways to plan a tour in a test, each of which shows the result to the checker."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import cpp_gis
from cpp_gis.cli import main
from tests.checker import Asked, assert_sound
from tests.planning.towns import Town


@pytest.fixture
def town(tmp_path):
    return partial(Town, tmp_path)


@pytest.fixture
def checked_plan(tmp_path):
    """Call `plan_tour` on an OSM file and check what it saves. `checking` overrides the checker's options."""

    def saved(plan, name):
        plan.save(tmp_path / name, formats=["geojson"])
        return tmp_path / name

    def plan(osm_file, checking=None, **options):
        fleet = options.get("fleet")
        table = {"fleet": pd.DataFrame(map(_as_cells, fleet))} if isinstance(fleet, list) else {}
        result = cpp_gis.plan_tour(Path(osm_file), **options | table)
        known = Asked.known(options) | {"check_times": True}
        done = options.get("done", [])
        known["done"] = [
            saved(source, f"checked-done-{number}") if isinstance(source, cpp_gis.Plan) else source
            for number, source in enumerate(done if isinstance(done, list | tuple) else [done])
        ]
        if isinstance(options.get("keep"), cpp_gis.Plan):
            known["keep"] = saved(options["keep"], "checked-kept")
        assert_sound(saved(result, "checked"), Path(osm_file), **known | (checking or {}))
        return result

    return plan


def _as_cells(vehicle):
    return {key: "{},{}".format(*cell) if isinstance(cell, tuple) else cell for key, cell in vehicle.items()}


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `cpp-gis` in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit_info:
            main([str(argument) for argument in arguments])
        return Outcome(exit_info.value.code or 0, *capsys.readouterr())

    return run
