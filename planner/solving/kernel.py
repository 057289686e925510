"""Decorators for functions that numba compiles.

Compiled code cannot allocate arrays, so callers pass scratch space. In return numba counts no
references, which is slow to compile and to run when arrays are passed around in tuples.
"""

import hashlib
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Called from Python: compiled on first use, kept on disk, and run without the GIL."""
    # numba notices a change only in the kernel's own file, and would go on running the old
    # code of a helper in another. The name keys the cache, so sign it.
    function.__qualname__ += "_" + _signature()
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # no folder can be written to: compile on each start instead
        return cast(F, numba.njit(function, nogil=True, **_OPTIONS))


def helper(function: F) -> F:
    """Called from kernels only, and compiled into them."""
    register: Any = numba.extending.register_jitable
    return cast(F, register(**_OPTIONS)(function))


def vectorised(function: F) -> F:
    """A helper whose sums may be taken in any order, so that they run several terms at a time."""
    register: Any = numba.extending.register_jitable
    return cast(F, register(fastmath={"reassoc", "contract"}, **_OPTIONS)(function))


def implements(generic: Callable[..., Any], rows_class: type, **options: Any) -> Callable[[F], F]:
    """A helper that kernels get for `generic` when its first argument is a `rows_class`."""

    def decorate(function: F) -> F:
        @wraps(function)
        def choose(rows: Any, *_: Any) -> F | None:
            return function if getattr(rows, "instance_class", None) is rows_class else None

        overload: Any = numba.extending.overload
        overload(generic, jit_options=_OPTIONS | options)(choose)
        return function

    return decorate


@cache
def _signature() -> str:
    package = Path(__file__).parents[1]
    paths = sorted([*package.glob("solving/**/*.py"), *package.glob("goals/*/*.py")])
    sources = (path.read_bytes() for path in paths)
    compiled = b"".join(text for text in sources if b"solving.kernel" in text)
    return hashlib.sha256(compiled).hexdigest()[:8]
