"""The best schedules as some periods' prices all move together: price + shift × spread.

A schedule's worth is a straight line in the shift, and the best one's is the highest of those lines. Where two lines
cross, one more solve either finds a schedule above both, or shows that the one follows the other there.
"""

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.hourly.long_lp import LongSolver
from hydrodss.dispatch.hourly.solve import Reopened

PENALISED = ("miss", "missing_water", "shortfall", "surplus", "shed")
MOST_LPS = 400
SEARCHES = (30, 150)  # the fewest and the most, of mixed-integer solves
COUNTS_IN_ALL, COLUMNS_IN_ALL = 12_000, 400_000  # over all of those
MOST_SECONDS = 120.0  # after which no more schedules are tried
ROUNDING = 1e-7  # of what the sales are worth


class Path(NamedTuple):
    """A schedule that is best at that shift."""

    shift: float
    worth: float  # at no shift
    slope: float
    sales: Floats  # [period, market]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Each schedule's spot sales [schedule, period, market], and the shift from which it is the best."""

    shifts: Floats
    sales: Floats
    own: int  # the one at the forecast


def swept(
    model: Reopened, own: Ints, sales: Floats, spreads: Floats, ends: Floats, advance: Callable[[float], None]
) -> Sweep:
    """`own` are the periods whose prices move, between the two shifts in `ends`. `sales` are the forecast's."""
    solver, steps = LongSolver(interior=False), [model.chain.steps[t] for t in own]
    sold, bought = (np.array([step.positions[name][:, 0] for step in steps]) for name in ("sold", "bought"))
    per_mw = np.array([step.weight * step.given.figures.hours[0] for step in steps])[:, None] * spreads[:, None]

    def solved(chain: Chain, shift: float) -> Floats:
        chain = chain.copy()
        chain.lp.parts[1][sold] -= shift * per_mw
        chain.lp.parts[1][bought] += shift * per_mw
        search = model.search and replace(model.search, close=model.search.close * max(1 + shift, 1))
        return chain.chosen(partial(solver.solve, in_series=True), search)[1][: chain.lp.width]

    first = solved(model.chain, 0.0)
    chain = _held(model, first, own)

    def path(shift: float) -> Path:
        primal = solved(chain, shift)
        net = primal[sold] - primal[bought]
        return Path(shift, float(chain.lp.parts[1] @ (first - primal)), float((per_mw * net).sum()), net)

    forecast = Path(0.0, 0.0, float((per_mw * sales).sum()), sales)
    paths = [*map(path, ends[:1][ends[:1] < 0]), forecast, *map(path, ends[1:][ends[1:] > 0])]
    rounding = ROUNDING * max(abs(each.slope) for each in paths) + 1e-9
    close = rounding + (model.search.close / 8 if model.search else 0)
    counts = np.count_nonzero(np.less(*chain.lp.parts[2:])[chain.choices.counts])
    most = int(np.clip(min(COUNTS_IN_ALL / counts, COLUMNS_IN_ALL / chain.lp.width), *SEARCHES)) if counts else MOST_LPS
    waiting: list[tuple[float, float, Path, Path]] = []

    def wait(low: Path, high: Path) -> None:
        """Much that is unknown goes first, and more so near the forecast."""
        shift = _crossing(low, high, rounding)
        if low.shift < shift < high.shift:
            unknown = (high.slope - low.slope) * min(shift - low.shift, high.shift - shift) / (0.1 + abs(shift))
            heapq.heappush(waiting, (-unknown, shift, low, high))

    deadline = time.monotonic() + MOST_SECONDS
    for pair in pairwise(paths):
        wait(*pair)
    for n in range(most):
        if not waiting or time.monotonic() > deadline:
            break
        advance(n / most)
        _, shift, low, high = heapq.heappop(waiting)
        between = path(shift)
        if between.worth - low.worth + shift * (between.slope - low.slope) > close * max(1 + shift, 1):
            paths.append(between)
            wait(low, between)
            wait(between, high)
    paths.sort(key=lambda each: each.shift)
    shifts = [-np.inf, *(_crossing(*pair, rounding) for pair in pairwise(paths))]
    return Sweep(np.array(shifts), np.array([each.sales for each in paths]), [p.shift for p in paths].index(0.0))


def _crossing(low: Path, high: Path, rounding: float) -> float:
    """Of two that are worth the same throughout, the one nearer to the forecast stands for both."""
    if high.slope - low.slope <= rounding:
        return high.shift if high.shift > 0 else low.shift
    return float(np.clip((low.worth - high.worth) / (high.slope - low.slope), low.shift, high.shift))


def _held(model: Reopened, primal: Floats, own: Ints) -> Chain:
    """No price may buy a shortage or a missed limit, or undo the trades of the hours before."""
    chain = model.chain.copy()
    _, cost, lower, upper = chain.lp.parts
    named = [piece.positions[name].ravel() for piece in chain.pieces for name in PENALISED]
    penalised = np.concatenate([*named, model.penalised]).astype(np.int64)
    penalised = penalised[(penalised >= 0) & (cost[penalised] > 0)]
    upper[penalised] = np.maximum(primal[penalised], 0) * (1 + 1e-9)
    for step in chain.steps[: own[0]]:
        for at in (step.positions["sold"], step.positions["bought"]):
            lower[at] = upper[at] = primal[at]
    earlier = model.counts[:, : own[0]][model.counts[:, : own[0]] >= 0]
    lower[earlier] = upper[earlier] = np.rint(primal[earlier])
    # With lines that lose a share, a higher price alone could make trade between two markets pay without limit.
    for step in chain.steps[own[0] : own[-1] + 1]:
        for at in (step.positions["sold"], step.positions["bought"]):
            upper[at] = np.minimum(upper[at], primal[at] + 1e3 * chain.scaling.sizes[at])
    return chain
