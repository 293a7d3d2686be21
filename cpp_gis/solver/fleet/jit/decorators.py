"""How the hot loops are compiled: by Numba, cached on disk, and free of the interpreter's lock."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from cpp_gis.solver.fleet.jit.cache import CodeCache
from cpp_gis.solver.fleet.jit.pipelines import InnerCompiler, OuterCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

Indices: TypeAlias = NDArray[np.int32]
# A structured array, whose fields compiled code reads as attributes.
Records: TypeAlias = Any

# Counting references to a dozen arrays in each call would take most of the time. So compiled code
# allocates nothing, and is given its scratch space.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. Its machine code, with that of all it calls, is cached."""
    dispatcher: Any = _compile(function, nogil=True, pipeline_class=OuterCompiler)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=InnerCompiler)


def inlined(function: Function) -> Function:
    """The same for one so short that a call would cost more than its work."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=InnerCompiler, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    """Numba would compile a copy for each constant and each width of integer that the function is given."""
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    if hasattr(dispatcher, "get_call_template"):
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda given, named: template(tuple(map(_widened, given)), named)
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else getattr(kind, "literal_type", kind)
