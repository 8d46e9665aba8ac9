"""Keeping imports short."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module


@contextmanager
def importing() -> Iterator[None]:
    """Imports make many objects and no garbage, so the collector rests meanwhile."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def import_bare_scipy() -> None:
    """Call it before importing a part of SciPy, or a library that does.

    Pyomo imports all of scipy.stats, which takes most of a second, if SciPy is there before it or arrives while its
    hook is watching. This way it does so only when it first needs SciPy itself.
    """
    if "scipy" in sys.modules:
        return
    from pyomo.common import dependencies

    hook = getattr(dependencies, "DeferredImportCallbackFinder", ())
    finders = sys.meta_path
    sys.meta_path = [finder for finder in finders if not isinstance(finder, hook)]
    try:
        import_module("scipy")
    finally:
        sys.meta_path = finders
