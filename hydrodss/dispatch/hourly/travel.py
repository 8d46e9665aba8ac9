"""Water on its way from one plant to the next.

A period's LP has all water arrive at once. For a route with a travel time T, that arrival is taken out again, and
what leaves evenly from time a to b arrives evenly from a + T to b + T.

What follows the last period has all water arrive at once again. So the water that is then on its way is reckoned by
itself: it earns at the stations that it has still to pass, and counts toward the next lake.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Additions, Terms
from hydrodss.dispatch.hourly.problem import Flows, HourlyProblem, summed
from hydrodss.dispatch.moves import Solution, Water
from hydrodss.dispatch.parts.stations import STATIONS
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES
from hydrodss.dispatch.parts.waterways import WATERWAYS
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.study import Study


def delayed(study: Study, solution: Solution) -> list[Water]:
    """The flows of one period that take time to reach another plant."""
    moves = (move for part in (STATIONS, WATERWAYS) for move in part.moves(study, solution, 0))
    return [move for move in moves if isinstance(move, Water) and move.target is not None and move.travel_hours > 0]


def lands_at(study: Study, p: int, has_rest: bool) -> int | None:
    """The first lake at or below a plant. The water values know only the storage reservoirs; a rest knows them all."""
    lakes = [q for q in range(len(study.plants)) if is_lake(study, q)] if has_rest else study.reservoirs
    return next((below for below in cascade(study.plants, p) if below in lakes), None)


def is_lake(study: Study, p: int) -> bool:
    return study.plants[p].min_storage < study.plants[p].max_storage


def on_the_way(study: Study, p: int, has_rest: bool) -> list[int]:
    """The plants from p on at which water earns before it lands. A guided lake stands for those below it."""
    passed = list(takewhile(lambda below: below != lands_at(study, p, has_rest), cascade(study.plants, p)))
    return passed[: next((n + 1 for n, below in enumerate(passed) if is_lake(study, below)), None)]


def add_travel(more: Additions, problem: HourlyProblem) -> dict[int, int]:
    """Returns, for each storage reservoir that is credited with water still on its way, the column for that."""
    study = problem.periods.study
    steps = more.chain.steps
    hours = problem.periods.timetable.hours
    edges, has_rest = np.append(0, np.cumsum(hours)), len(steps) > len(hours)
    routes = [delayed(study, Flows.columns_of(step)) for step in steps[: len(hours)]]
    arriving: dict[tuple[int, int], Terms] = defaultdict(lambda: defaultdict(float))  # cms-d, by period and plant
    from_before: dict[tuple[int, int], float] = defaultdict(float)
    for n, (flow, _, _, target, _, travel) in enumerate(delayed(study, problem.before)):
        assert target is not None
        for later, days in _spread(edges, 0, travel):
            from_before[later, target] += days * flow
        for t, own in enumerate(routes):
            for later, days in (*_spread(edges, edges[t] + travel, edges[t + 1] + travel), (t, -hours[t] / 24)):
                for column in summed(own[n].flow):
                    arriving[later, target][column] += days
    _, _, lower, upper = more.chain.lp.parts
    left_over: dict[int, list[tuple[Terms, float]]] = defaultdict(list)
    passing: dict[int, list[tuple[Terms, float]]] = defaultdict(list)
    for t, p in sorted(arriving.keys() | from_before.keys()):
        terms, volume = {column: -days for column, days in arriving[t, p].items()}, from_before[t, p]
        for station in on_the_way(study, p, has_rest) if t == len(hours) else ():
            passing[station].append((terms, volume))
        reached = p if t < len(hours) else lands_at(study, p, has_rest)
        if reached is not None and t < len(steps):
            balance = int(steps[t].positions["balance"][reached])
            more.enter(balance, terms)
            lower[balance] += volume
            upper[balance] += volume
        elif reached is not None:
            left_over[reached].append((terms, volume))
    for plant, volumes, worths in problem.passages:
        size = more.chain.scaling.sizes[steps[-1].positions["end"][plant]]
        segments = zip(volumes, worths, strict=True)
        _within(more, [more.column(most, size, -steps[-1].weight * worth) for most, worth in segments], passing[plant])
    return {p: _credit(more, study, p, parts) for p, parts in left_over.items()}


def _within(more: Additions, columns: list[int], on_its_way: list[tuple[Terms, float]]) -> None:
    """Σ columns ≤ what is on its way."""
    row = more.row(dict.fromkeys(columns, 1), most=sum(volume for _, volume in on_its_way))
    for terms, _ in on_its_way:
        more.enter(row, terms)


def _spread(edges: Floats, begins: float, ends: float) -> Iterator[tuple[int, float]]:
    """The periods that those hours fall in, with the days in each. All time after the last counts as one more."""
    for t in range(int(np.searchsorted(edges, begins, side="right")) - 1, int(np.searchsorted(edges, ends))):
        closes = edges[t + 1] if t + 1 < len(edges) else np.inf
        yield t, (min(ends, closes) - max(begins, edges[t])) / 24


def _credit(more: Additions, study: Study, p: int, on_its_way: list[tuple[Terms, float]]) -> int:
    """credited ≤ what is on its way, and end + credited ≤ Max storage. The water values are read at that sum."""
    chain = more.chain
    at = chain.steps[-1].positions
    end = int(at["end"][p])
    credited = more.column(np.inf, chain.scaling.sizes[end])
    _within(more, [credited], on_its_way)
    more.row({end: 1, credited: 1}, most=study.plants[p].max_storage)
    lp = chain.lp
    worths = np.concatenate([at[name].ravel() for name in TO_GO_VARIABLES if name in at])
    valuing = (lp.columns == end) & np.isin(lp.rows, lp.rows[np.isin(lp.columns, worths)])
    for row, entry in zip(lp.rows[valuing].tolist(), lp.parts[0][valuing].tolist(), strict=True):
        more.enter(lp.width + row, {credited: entry})
    return credited
