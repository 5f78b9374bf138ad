"""How the search's inner loops are compiled.

numba renews a function's cache only when its own file changes, so compiled code calls no other file's.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# The loops allocate nothing. Without reference counts they compile and run several times faster.
_njit: Any = partial(cast(Any, numba.njit), _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
# Marks a constant as any whole number. numba would compile a function again for each literal that it gets.
whole = cast(Callable[[int], int], np.int64)


def compiled(function: F) -> F:
    """For a function that Python calls. The cache is beside the source, else in the user's cache folder."""
    try:
        return cast(F, _njit(cache=True, nogil=True)(function))
    except RuntimeError:  # Neither can be written, so each process compiles for itself.
        return cast(F, _njit(nogil=True)(function))


def inner(function: F) -> F:
    """For a function that only compiled code calls."""
    return cast(F, _njit(forceinline=True, no_cpython_wrapper=True)(function))
