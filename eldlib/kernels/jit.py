"""How the numerical code is compiled. To follow the mathematics, read past the decorators: the code is plain Python.

    Decorator     For                                      Called from Python, it runs
    ---------     ---                                      ---------------------------
    @kernel       what Python calls, and the repairs       compiled, and cached on disk
    @step_kernel  a method's step, which the loop calls    as Python
    @helper       a part of a kernel                       as Python
    @inline       a helper that is copied into its caller  as Python

A loop is only vectorised if all that it calls is `inline`. Code that only kernels call needs no wrapper to unpack
Python's arguments, and so compiles sooner. With NUMBA_DISABLE_JIT=1 everything runs as Python, to the same bits.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.types import CompileResultWAP
from numba.extending import overload

from .cache import CACHE, CONFIG, KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


# No fastmath: it reorders sums differently on each CPU. `_nrt=False` drops the reference counting of
# arrays, which code that allocates nothing does not need.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Function, **options: Any) -> Function:
    """Compile strictly, release the GIL, and cache on disk."""
    if CONFIG.DISABLE_JIT:
        return as_python(function)
    compiled = numba.njit(**OPTIONS, **options)(function)
    if CACHE is not None:
        compiled._cache = KernelCache(function)  # noqa: SLF001 (what Numba's cache=True does with its own)
    return compiled


def step_kernel(function: Function) -> Function:
    """A kernel that only the loop calls, through `pointer`."""
    plain: Any = as_python(function)
    plain.compiled = kernel(function, no_cpython_wrapper=True)
    return plain


def helper(function: Function) -> Function:
    """Compiled as part of the kernels that call it."""
    plain = as_python(function)
    compile_instead(plain, function, inlined=False)
    return plain


def inline(function: Function) -> Function:
    """A helper that is copied into its caller, so that the loop around it can be vectorised."""
    plain = as_python(function)
    compile_instead(plain, function, inlined=True)
    return plain


def as_python(function: Function) -> Function:
    """Compiled code wraps integers round and makes NaNs in silence, and the kernels rely on both."""
    return np.errstate(all="ignore")(function)


def compile_instead(plain: Callable[..., Any], function: Callable[..., Any], inlined: bool) -> None:
    """Where a kernel calls `plain`, compile `function` in its place."""
    options = OPTIONS | {"no_cfunc_wrapper": True, "forceinline": inlined}
    overload(plain, jit_options=options, strict=False)(lambda *_: function)


def pointer(function: Any, *examples: Any) -> Any:
    """A kernel as an argument for another, which is then compiled once for all kernels with arguments like these."""
    if CONFIG.DISABLE_JIT:
        return function
    function = getattr(function, "compiled", function)
    signature = tuple(numba.typeof(example) for example in examples)
    function.compile(signature)
    return CompileResultWAP(function.overloads[signature])


def entry(function: Any, *examples: Any) -> Any:
    """A kernel for arguments like `examples` only. It skips the test of their types, which takes microseconds."""
    if CONFIG.DISABLE_JIT:
        return function
    return function.compile(tuple(numba.typeof(example) for example in examples))
