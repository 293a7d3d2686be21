"""PyMatching's compiled sparse blossom algorithm, without its Python wrapper.

The wrapper imports NetworkX and Matplotlib, which takes longer than all the matching of a district.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from threading import Lock
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from cpp_gis.arrays import Bools, Floats

EXTENSION = "pymatching._cpp_pymatching"

_LOADING = Lock()


def lightest_join(incidence: csc_matrix, weights: Floats, odd: Bools) -> Bools:
    """The lightest set of columns that has an odd sum in just the ``odd`` rows."""
    no_probabilities = np.full(len(weights), -1.0)
    graph = _extension().sparse_column_check_matrix_to_matching_graph(
        incidence, weights, no_probabilities, "smallest-weight", False, 1, None, None, None
    )
    chosen: Bools = graph.decode(np.flatnonzero(odd), enable_correlations=False)[0].astype(bool)
    return chosen


def _extension() -> Any:
    """The compiled module. It goes under its own name, since it cannot be loaded twice."""
    with _LOADING:
        if EXTENSION not in sys.modules:
            package = find_spec("pymatching")
            spec = package and PathFinder.find_spec(EXTENSION, package.submodule_search_locations)
            if spec is None or spec.loader is None:
                raise ModuleNotFoundError(f"No module named {EXTENSION!r}", name=EXTENSION)
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
            sys.modules[EXTENSION] = module
        return sys.modules[EXTENSION]
