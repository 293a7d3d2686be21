"""Minimum T-joins by PyMatching: in this process, or in one that can be abandoned."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from cpp_gis.solver.search import Search

# PyMatching is exact for whole weights up to this.
MAX_WEIGHT = 2**24 - 1

# Takes plain arrays, so that it runs however the caller found this package.
_WORKER = (
    "import pickle, sys, pymatching;"
    "incidence, weights, odd = pickle.load(sys.stdin.buffer);"
    "pickle.dump(pymatching.Matching.from_check_matrix(incidence, weights).decode(odd), sys.stdout.buffer)"
)


@dataclass(frozen=True)
class Matching:
    """Find the lightest set of edges that has odd degree at just the ``odd`` nodes."""

    incidence: csc_matrix
    weights: NDArray[np.float64]
    odd: NDArray[np.uint8]

    def solve(self) -> NDArray[np.uint8]:
        """Which edges are in the set."""
        import pymatching

        chosen: NDArray[np.uint8] = pymatching.Matching.from_check_matrix(
            self.incidence, self.weights
        ).decode(self.odd)
        return chosen


class Worker:
    """A matching in a process of its own: on a city one takes many seconds and cannot be interrupted."""

    def __init__(self, matching: Matching) -> None:
        # Its own session keeps Ctrl-C from it; the caller decides when it ends.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._thread = ThreadPoolExecutor(1)
        task = pickle.dumps((matching.incidence, matching.weights, matching.odd))
        self._reply = self._thread.submit(self._process.communicate, task)

    def done(self) -> bool:
        """Whether the answer is in."""
        return self._reply.done()

    def answer(self, search: Search) -> Any:
        """Wait while the search lasts, then end the process. None if it gave no answer."""
        try:
            search.wait_for(self._reply)
            answered = self.done() and self._process.returncode == 0
            return pickle.loads(self._reply.result()[0]) if answered else None
        finally:
            self.abandon()

    def abandon(self) -> None:
        """End the process."""
        self._process.kill()
        self._thread.shutdown()
