"""The decorators that mark what is compiled, and the arrays that it takes."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from ladenroute.jit.cache import CACHE_FOLDER, QuickCache

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Kernels never allocate, so they go without Numba's reference counting and compile sooner.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL, and is cached where possible."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if CACHE_FOLDER and not numba.config.DISABLE_JIT:
        with suppress(RuntimeError):  # Numba finds no folder that it can write to.
            compiled._cache = QuickCache(function, CACHE_FOLDER)
    return cast(_Function, compiled)


def _without_literals(find: Callable[..., object]) -> Callable[..., object]:
    """Numba would compile a step anew for each constant that is passed to it."""
    return lambda arguments, keywords: find(tuple(map(numba.types.unliteral, arguments)), keywords)


def _callable_from_kernels(function: _Function, *, forceinline: bool) -> _Function:
    """Leave the function as it is for Python, and give kernels a compiled twin.

    Numba's `register_jitable` does the same, but compiles again for each kind of caller.
    """
    if not numba.config.DISABLE_JIT:
        twin = numba.njit(forceinline=forceinline, no_cpython_wrapper=True, **_OPTIONS)(function)
        twin.get_call_template = _without_literals(twin.get_call_template)
        # The type refers to its twin only weakly.
        vars(function).update(_numba_type_=numba.typeof(twin), _twin=twin)
    return function


def inlined(function: _Function) -> _Function:
    """Mark a small step of a kernel."""
    return _callable_from_kernels(function, forceinline=True)


def subroutine(function: _Function) -> _Function:
    """Mark a larger step of a kernel, which may stay a call."""
    return _callable_from_kernels(function, forceinline=False)


@inlined
def index(value: int) -> int:
    """Tell the compiler that an index is not negative, which spares a test at each use."""
    return value & 0x7FFFFFFF
