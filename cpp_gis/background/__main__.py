"""``python -m cpp_gis.background FOLDER`` answers the request of a `PlanProcess`."""

import sys
from pathlib import Path
from typing import Any

from cpp_gis.background.serving import Call, serve
from cpp_gis.request import Request


def answer(call: Call) -> dict[str, Any]:
    """Plan with the options that were sent, and name the files. ``plan.json`` among them has the rest."""
    request = Request(call.sent["streets"], call.sent["options"], call.sent["folder"])
    _, paths = call.plan_and_save(request)
    return {"files": [str(path) for path in paths]}


if __name__ == "__main__":
    serve(Path(sys.argv[1]), answer)
