"""The command: parses, calls, prints."""

import atexit
import gc
import os
from collections.abc import Sequence

# The libraries and a plan are very many objects that all stay in use. By default Python searches them for
# garbage after every 700 new ones, and again at exit, which takes a sixth of a district's run.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``cpp-gis`` and exit: with 0 when done, 1 for faulty input or services, 2 for wrong usage."""
    # No matrix here is dense, and the idle threads of each copy of OpenBLAS spin while it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    from cpp_gis.cli.app import run

    run(arguments)
