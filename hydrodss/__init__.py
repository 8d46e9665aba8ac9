"""Water values and monthly operating plans for hydroelectric reservoirs.

The names in `__all__` are the public API, described in docs/python.md. All else may change between releases.
"""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hydrodss.version import VERSION as __version__

if TYPE_CHECKING:
    from hydrodss.api import (
        check,
        compare,
        explain,
        load,
        make_scenarios,
        optimize,
        plan,
        run,
        sample,
        save,
        simulate,
        train,
        update,
        water_values,
        write_plan,
    )
    from hydrodss.cells.problems import InputError, Problem
    from hydrodss.decisions import (
        actuals,
        add_actuals,
        adopt_case,
        approve,
        backtest,
        bids,
        case,
        cases,
        hourly,
        outage,
        outages,
        remove_case,
        write_report,
    )
    from hydrodss.project.answers import WantedOutage
    from hydrodss.project.hourly import BidRules, HourlyFix
    from hydrodss.project.project import Project
    from hydrodss.project.results import Fix, Plan
    from hydrodss.risks import alerts, budget, drawdown, hedge, position
    from hydrodss.routine import prepare, readings, refresh, review, today

__all__ = [
    "BidRules",
    "Fix",
    "HourlyFix",
    "InputError",
    "Plan",
    "Problem",
    "Project",
    "WantedOutage",
    "__version__",
    "actuals",
    "add_actuals",
    "adopt_case",
    "alerts",
    "approve",
    "backtest",
    "bids",
    "budget",
    "case",
    "cases",
    "check",
    "compare",
    "drawdown",
    "explain",
    "hedge",
    "hourly",
    "load",
    "make_scenarios",
    "optimize",
    "outage",
    "outages",
    "plan",
    "position",
    "prepare",
    "readings",
    "refresh",
    "remove_case",
    "review",
    "run",
    "sample",
    "save",
    "simulate",
    "today",
    "train",
    "update",
    "water_values",
    "write_plan",
    "write_report",
]

if sys.platform == "win32" and "LOCALAPPDATA" in os.environ:
    # Numba would try the package's folder first, and on Windows that try never ends if the user may not write there.
    os.environ.setdefault("NUMBA_CACHE_DIR", os.path.join(os.environ["LOCALAPPDATA"], "hydrodss", "Cache"))


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the window and `--help` do not wait for the solvers."""
    if name not in __all__:
        raise AttributeError(f"module 'hydrodss' has no attribute '{name}'")
    modules = (import_module(f"hydrodss.{each}") for each in ("api", "decisions", "risks", "routine"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
