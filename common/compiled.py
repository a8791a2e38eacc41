"""Compilation with numba: laws, kernels, and the records that they take."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable
from numpy.typing import NDArray

from esehe.common.kernel_cache import keep_on_disk, source_hash
from esehe.common.one_pass import KernelCompiler, LawCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Floats: TypeAlias = NDArray[np.float64]
Record: TypeAlias = Any
"""One element of a structured array: named fields, both in Python and in a kernel."""

# Not `fastmath=True`, which makes isnan false. `reassoc` lets sums over units vectorise.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}


def law(function: Function) -> Function:
    """A plain Python function that kernels can call too, and into which it is inlined.

    Always, however long: a function that is called instead runs in one optimised form in the
    process that compiled it and in another from the cache, and the two round differently.
    A law makes no arrays, which spares it the counting of references.
    """
    register = register_jitable(
        forceinline=True, _nrt=False, pipeline_class=LawCompiler, **_OPTIONS
    )
    return cast(Function, register(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    function.__qualname__ += "_" + source_hash(function.__module__, __name__)
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    if is_jitted(compiled):  # It is not under NUMBA_DISABLE_JIT.
        keep_on_disk(compiled)
    return cast(Function, compiled)


def prepare(compiled: Any, *arguments: Any) -> None:
    """Load or compile a kernel for such arguments, without running it."""
    if is_jitted(compiled) and not compiled.signatures:
        compiled.compile(tuple(map(numba.typeof, arguments)))


@law
def lesser(first: float, second: float) -> float:
    """`min` without its care for NaN, so that it compiles to one instruction."""
    return first if first < second else second


@law
def greater(first: float, second: float) -> float:
    return first if first > second else second


@law
def clip(value: float, lowest: float, highest: float) -> float:
    return lesser(greater(value, lowest), highest)


def record_type(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)
