"""Where compiled code is kept between processes, and how a damaged file there is replaced."""

import hashlib
import os
import pickle
import tempfile
import zlib
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache

CONFIG: Any = numba.config

# Numba's settings that change the compiled code, but that its own cache does not tell apart.
SWITCHES = "BOUNDSCHECK OPT LOOP_VECTORIZE SLP_VECTORIZE ENABLE_AVX DEBUGINFO_DEFAULT EXTEND_VARIABLE_LIFETIMES"


def folder_name() -> str:
    """Numba misses a change to a callee in another file, so the folder is named after every file with a kernel."""
    here = Path(__file__).parent
    digest = hashlib.sha256(repr([getattr(CONFIG, name, None) for name in SWITCHES.split()]).encode())
    for path in sorted(here.parent.glob("*/*.py")):
        source = path.read_bytes()
        if path.parent == here or b".jit import" in source:
            digest.update(source)
    return "kernels-" + digest.hexdigest()[:12]


def cache_folder() -> str | None:
    """The first writable place for compiled code, or None."""
    name = folder_name()
    beside_the_package = Path(__file__).with_name("__pycache__")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), beside_the_package, platformdirs.user_cache_dir("eldlib")):
        if not base:
            continue
        folder = Path(base, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


CACHE = cache_folder()


class Checksummed:
    """Stands between Numba's cache and its files. Damaged machine code would crash Python, or give wrong numbers."""

    def __init__(self, files: Any) -> None:
        self.files = files
        self.flush = files.flush

    def save(self, key: Any, code: Any) -> None:
        data = numba.core.serialize.dumps(code)
        self.files.save(key, (zlib.crc32(data), data))

    def load(self, key: Any) -> Any:
        """The compiled code, or None if it must be compiled."""
        try:
            stored = self.files.load(key)
            if stored is None:
                return None
            checksum, data = stored
            if zlib.crc32(data) == checksum:
                return pickle.loads(data)
        except Exception:  # noqa: S110 (unpickling a damaged file can raise almost anything)
            pass
        self.flush()  # start an empty index, since saving reads it too
        return None


class KernelCache(FunctionCache):
    """Numba's cache of one function, in our folder and with checksums."""

    def __init__(self, function: Any) -> None:
        users_folder = CONFIG.CACHE_DIR
        CONFIG.CACHE_DIR = CACHE
        try:
            super().__init__(function)
        finally:
            CONFIG.CACHE_DIR = users_folder
        self._cache_file: Any = Checksummed(self._cache_file)
