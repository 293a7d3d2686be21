"""Jobs on real maps give a plan that the independent checker accepts, or a refusal that it bears out."""

import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from cpp_gis import sample_path
from tests.checker import Asked, assert_sound
from tests.checker.written import read_written
from tests.random_jobs.district import District
from tests.random_jobs.drawing import draw_job
from tests.random_jobs.running import run_job

LONDON = Path(__file__).parents[2].parent / "shared" / "maps" / "london.osm.pbf"
DISTRICTS = {name: District(sample_path(name)) for name in ("helsinki", "kotka")}


# A smaller seed is no simpler job, so there is nothing to shrink.
@settings(max_examples=25, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.sampled_from(sorted(DISTRICTS)), st.integers(0, 2**32))
def test_a_random_job_is_planned_soundly_or_refused_with_reason(name, seed):
    job = draw_job(random.Random(seed), DISTRICTS[name])
    with tempfile.TemporaryDirectory() as folder:
        assert run_job(job, Path(folder)).faults == [], job.options


@pytest.mark.parametrize(
    ("path", "options"),
    [
        (sample_path(), {"profile": "bike", "start": "60.1657189,24.9513149"}),
        (LONDON, {"start": "51.5171,-0.093"}),
        (sample_path(), {"around": "60.1699,24.9422,600m", "time_limit": 0}),
    ],
    ids=["helsinki by bike", "london", "helsinki without search"],
)
def test_three_routes_on_maps_whose_hub_labels_outgrow_their_first_buffer(command, path, options):
    if not path.exists():
        pytest.skip("needs ../shared/maps")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    outcome = command("plan", path, *flags, "--routes", 3)
    assert outcome.status == 0, outcome.err
    assert_sound("tour", path, routes=3, near_m=100, check_times=True, **Asked.known(options))
    assert len(read_written("tour").routes) == 3
