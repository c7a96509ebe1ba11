"""Compile a loop to machine code on first use, with a cache that can only ever save time.

Numba's own cache watches the kernel's file alone, trusts whatever it reads, and lets a failed write end
the run. This one watches every file that the kernel could inline or call, and compiles afresh on any doubt.
"""

import ast
import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# NumPy's error model drops the checks for division by zero, which keep loops from being vectorised.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "fastmath": {"contract"}}


def compiled(function: Kernel) -> Kernel:
    """`numba.njit`, cached beside the source or in the user's cache folder, or not at all."""
    kernel: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no folder can be written, or there is no source to read
        kernel._cache = _Cache(function)
    return cast(Kernel, kernel)


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        path = Path(inspect.getfile(function))
        stamp = _source_stamp(path, path.parents[function.__module__.count(".") - 1])
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    """Damaged machine code can crash the process, so it is stored with a checksum. That covers the source
    too: a disk that fills after the index is written leaves the new index pointing at old code."""

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        super().save(key, (self._checksum(key, code), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything
            checksum, code = super().load(key)
            if checksum == self._checksum(key, code):
                return pickle.loads(code)
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def _checksum(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(f"{self._source_stamp}{key}".encode() + code).digest()


@cache
def _source_stamp(path: Path, package: Path) -> str:
    """A hash of a file and of all in `package` that it imports, directly or not."""
    sources, unread = {}, [path]
    while unread:
        if (file := unread.pop()) in sources:
            continue
        sources[file] = file.read_bytes()
        for name in _imported(sources[file]):
            if name[0] == package.name:
                module = package.joinpath(*name[1:])
                unread += filter(Path.is_file, [module.with_suffix(".py"), module / "__init__.py"])
    return hashlib.sha256(b"".join(sources.values())).hexdigest()


def _imported(source: bytes) -> list[list[str]]:
    """The dotted names that may be modules imported at the top of `source`, in parts."""
    names = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [name.split(".") for name in names]
