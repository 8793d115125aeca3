"""How every kernel is compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_folder() -> str | None:
    """The first writable place for compiled code, or None.

    Numba misses a change to a callee in another file, so the folder is named after all the sources.
    """
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:12]
    for base in (
        os.environ.get("NUMBA_CACHE_DIR"),
        here / "__pycache__",
        platformdirs.user_cache_dir("eldlib"),
    ):
        if base:
            try:
                Path(base, name).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=Path(base, name)).close()
            except OSError:
                continue
            return str(Path(base, name))
    return None


CACHE = cache_folder()

# No fastmath: it reorders sums differently on each CPU. `_nrt=False` drops the reference counting of
# arrays, which code that allocates nothing does not need.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile strictly, release the GIL, and cache on disk."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, CACHE
    try:
        return cast(Function, numba.njit(cache=CACHE is not None, **OPTIONS)(function))
    finally:
        config.CACHE_DIR = users_folder


def inline(function: Function) -> Function:
    """For a small helper that only kernels call: inlined, so that the loop around it can be vectorised."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)(function))


def paste(function: Function) -> Function:
    """Inlined before it is compiled, so that branches on the caller's constants fall away."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))
