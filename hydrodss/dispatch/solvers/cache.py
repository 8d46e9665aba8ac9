"""Keeping what Numba compiles, in a folder of the user's own.

Numba's own choice of folder will not do. It notices changes only in the file of the function that it holds. It ties
a frozen program's cache to one executable. And on Windows its test of a folder that cannot be written never ends.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from platformdirs import user_cache_path

Function = Callable[..., Any]


def cached(**options: Any) -> Callable[[Function], Any]:
    """As `njit(cache=True, **options)`. The function may call compiled code in its own file and in this folder."""

    def compiled(function: Function) -> Any:
        dispatcher = numba.njit(**options)(function)
        dispatcher._cache = _Cache(function)
        return dispatcher

    return compiled


def needs_compiling(dispatcher: Any) -> bool:
    """Whether the next call will wait for the compiler, as a user's first does."""
    kept = Path(dispatcher.stats.cache_path).glob(f"*.{dispatcher.__name__}-*.nbc")
    return not dispatcher.signatures and not any(kept)


class _Locator:
    """Answers Numba's questions about where a function is kept. The folder is named for all that the code rests on."""

    def __init__(self, function: Function, file: str) -> None:
        digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
        for source in [*sorted(Path(__file__).parent.glob("*.py")), Path(file)]:
            digest.update(source.read_bytes())
        self._stamp = digest.hexdigest()[:16]
        self._line = function.__code__.co_firstlineno
        self._py_file = file
        root = numba.config.CACHE_DIR or user_cache_path("hydrodss", appauthor=False)
        self._folder = Path(root, "compiled", self._stamp)

    @classmethod
    def from_function(cls, function: Function, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        os.makedirs(self._folder, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Located(CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(FunctionCache):
    """A cache that is damaged or cannot be written costs a compilation, and nothing else."""

    _impl_class = _Located

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damage can surface as almost any error
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
