"""Functions that Numba compiles once, and whose machine code is kept in a folder of the user's own.

Later runs hand that code straight to LLVM. Importing Numba and reading its own cache would take most of a second.
The code must stand alone: it may not allocate, and its arguments are arrays, ints, floats and tuples of those.
"""

import ctypes
import hashlib
import inspect
import os
import struct
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import llvmlite
import llvmlite.binding as llvm
import numpy as np
from platformdirs import user_cache_path

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

ENTRY = "hydrodss_entry"
# As Numba calls its own functions: a status is returned, after places for the result and for an exception.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
_helpers: list[tuple[Function, dict[str, Any]]] = []  # that Numba has yet to hear of
_loading = threading.Lock()


def helper(**options: Any) -> Callable[[F], F]:
    """Lets compiled code call the function. `options` are those of `njit`."""

    def noted(function: F) -> F:
        _helpers.append((function, options))
        return function

    return noted


def trailing_zeros(bits: np.uint64) -> int:
    """Compiled code has one instruction for this."""
    return (int(bits) & -int(bits)).bit_length() - 1


def cached(**options: Any) -> Callable[[Function], "Compiled"]:
    """As `njit`, for a function that returns an int or nothing. It may call helpers in its file and in this folder."""
    return lambda function: Compiled(function, options)


def needs_compiling(compiled: "Compiled") -> bool:
    """Whether the next call will wait for the compiler, as a user's first does."""
    return not compiled.entries and not any(compiled.folder.glob(f"{compiled.function.__name__}-*.code"))


class Compiled:
    """A call releases Python's lock."""

    def __init__(self, function: Function, options: dict[str, Any]) -> None:
        self.function = function
        self.options = options
        self.entries: dict[object, Any] = {}  # by the arguments' types
        self._engines: list[Any] = []  # which own the code's memory

    def __call__(self, *arguments: Any) -> int:
        types: list[object] = []
        words: list[int] = []
        _flatten(arguments, types, words)
        entry = self.entries.get(tuple(types)) or self._loaded(tuple(types), arguments)
        result, exception = ctypes.c_int64(), ctypes.c_void_p()
        if entry(ctypes.byref(result), ctypes.byref(exception), struct.pack(f"{len(words)}q", *words)) > 0:
            raise RuntimeError(f"The compiled {self.function.__name__} raised an exception.")
        return result.value

    @cached_property
    def folder(self) -> Path:
        """It is named for all that the code rests on."""
        digest = hashlib.sha256(f"{sys.version} {llvmlite.__version__} {_processor()}".encode())
        for source in [*sorted(Path(__file__).parent.glob("*.py")), Path(inspect.getfile(self.function))]:
            digest.update(source.read_bytes())
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("hydrodss", appauthor=False)
        return Path(root, "compiled", digest.hexdigest()[:16])

    def _loaded(self, types: object, arguments: tuple[Any, ...]) -> Any:
        path = self.folder / f"{self.function.__name__}-{hashlib.sha256(str(types).encode()).hexdigest()[:16]}.code"
        with _loading:
            if types not in self.entries:
                code = _read(path) or _kept(self._compiled(arguments), path)
                engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                engine.finalize_object()
                self._engines.append(engine)
                self.entries[types] = _Entry(engine.get_function_address(ENTRY))
        return self.entries[types]

    def _compiled(self, arguments: tuple[Any, ...]) -> bytes:
        from hydrodss.dispatch.solvers import standalone

        while _helpers:
            standalone.add_helper(*_helpers.pop())
        return _machine().emit_object(standalone.module_of(self.function, self.options, arguments))


def _flatten(values: tuple[Any, ...], types: list[object], words: list[int]) -> None:
    """Appends a type and a word for each: an array's address, an int, or a float's bits."""
    for value in values:
        if isinstance(value, np.ndarray):
            types.append((value.dtype, value.ndim, value.flags.c_contiguous or (value.flags.f_contiguous and "F")))
            words.append(id(value))
        elif isinstance(value, tuple):
            _flatten(value, types, words)
        else:
            types.append(type(value))
            words += struct.unpack("q", struct.pack({int: "q", float: "d"}[type(value)], value))


@cache
def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        return llvm.get_host_cpu_name(), ""


def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(*_processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _read(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    with suppress(OSError):
        kept = path.read_bytes()
        if kept[:32] == hashlib.sha256(kept[32:]).digest():
            return kept[32:]
    return None


def _kept(code: bytes, path: Path) -> bytes:
    """A folder that cannot be written costs a compilation next time, and nothing else."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(code).digest() + code)
    return code
