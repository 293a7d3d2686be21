"""The cache of machine code, and the bounds checks, on a compiled function of a few lines."""

import os
import subprocess
import sys

import pytest

from cpp_gis.solver.fleet.annealing import anneal
from cpp_gis.solver.fleet.jit import cache

PROGRAM = """
import logging, sys
import numpy as np
from cpp_gis.solver.fleet.jit.decorators import compiled, inner

@inner
def write(buffer, index):
    buffer[index] = 7

@compiled
def fill(buffer, count):
    for index in range(count):
        write(buffer, index)

logging.basicConfig()
memory = np.zeros(4, np.int64)
fill(memory[:2], int(sys.argv[1]))
print(memory.sum(), "loaded" if fill._cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    def run(count=2, folder="a", **environment):
        program = tmp_path / folder / "program.py"
        program.parent.mkdir(exist_ok=True)
        program.write_text(PROGRAM)
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_BOUNDSCHECK": "0"} | environment
        command = [sys.executable, program, str(count)]
        done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    return run


def test_a_damaged_entry_is_compiled_again_and_then_serves_any_copy_of_the_source(run, tmp_path):
    assert run() == "14 compiled"
    [entry] = (tmp_path / "cache").rglob("*.code")
    # Without its header the object code would make LLVM abort. The pickle round it stays sound.
    sound = entry.read_bytes()
    entry.write_bytes(sound.replace(b"\x7fELF", b"oops") if b"\x7fELF" in sound else sound[:-100])
    assert run() == "14 compiled"
    assert run(folder="b") == "14 loaded"


def test_a_cache_that_cannot_be_written_is_named_and_done_without(run, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    output = run()
    assert output.startswith("14 compiled") and "Set NUMBA_CACHE_DIR" in output


def test_bounds_checks_catch_an_overrun_although_unchecked_code_is_cached(run):
    assert run(count=3) == "21 compiled"
    assert "IndexError" in run(count=3, NUMBA_BOUNDSCHECK="1")


def test_machine_code_depends_on_the_source_of_what_it_imports_and_on_no_other(monkeypatch):
    source = cache._source

    def digest_with_a_change_to(changed):
        monkeypatch.setattr(cache, "_source", lambda name: source(name) + b"#" * name.endswith(changed))
        return cache.source_digest(anneal.__name__)

    assert digest_with_a_change_to("dijkstra") != digest_with_a_change_to("nothing")
    assert digest_with_a_change_to("cooling") == digest_with_a_change_to("nothing")
