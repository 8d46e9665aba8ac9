"""Whole futures to follow a policy through: drawn, replayed from the history, or a forecast's ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import Place, Problems, refusal
from hydrodss.scenarios.draws import Draws, draws_of, energy_inflow, ensemble_draws, linked_factors
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.judging import level_places, shared, wetness_places
from hydrodss.scenarios.step import Outcomes
from hydrodss.study.model.calendar import Step, add_years
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays over [path, step]."""

    source: str
    names: tuple[str, ...]
    probability: Floats  # [path]
    inflow: Floats  # [path, step, plant]
    load: Floats
    price: Floats  # [path, step, block]
    price_level: Floats  # [path, step, market]
    wind: Floats  # [path, step, farm]
    regime: Ints
    shares: Floats | None = None  # [path, step, regime], where paths from outside lie between regimes
    ends: Ints | None = None  # [path, step]: for paths from the record, the ordinal of the day on which it ends there

    def shares_at(self, t: int) -> Floats | None:
        return None if self.shares is None else self.shares[:, t]

    @classmethod
    def of_inflows(cls, study: Study, source: str, names: tuple[str, ...], inflow: Floats) -> "Paths":
        """Equally likely, with loads, prices and wind as expected. Their regimes are yet to be judged."""
        shape = inflow.shape[:2]
        factors = (np.ones((*shape, len(each))) for each in (study.blocks.names, study.power.markets, study.farms))
        price, level, wind = factors
        equal = np.full(len(names), 1 / len(names))
        return cls(source, names, equal, inflow, np.ones(shape), price, level, wind, np.zeros(shape, np.int64))

    @property
    def parts(self) -> tuple[Floats, ...]:
        return self.inflow, self.load, self.price, self.price_level, self.wind

    @property
    def spot_factors(self) -> Floats:
        """[step, market, path, block]"""
        return np.einsum("ktm,ktb->tmkb", self.price_level, self.price)


def _span(study: Study) -> Span:
    return Span(study.steps, View.FORECAST, Problems())


def year_numbers(steps: Sequence[Step]) -> Ints:
    """The scenario-year that each step starts in, from 0."""
    first = steps[0].start
    return np.array([(12 * (step.start.year - first.year) + step.start.month - first.month) // 12 for step in steps])


def draw(chances: Floats, random: np.random.Generator) -> Ints:
    """One draw from each row of chances, spread evenly over the rows so that few paths still cover the range."""
    count = len(chances)
    uniform = (random.permutation(count) + random.random(count)) / count
    total = np.cumsum(chances, axis=1)
    return (total <= uniform[:, None] * total[:, -1:]).sum(axis=1).clip(max=chances.shape[1] - 1)


def drawn_paths(outcomes: Sequence[Outcomes], start: int, count: int, seed: int, trace: Ints | None = None) -> Paths:
    """From the outcomes and chances that training uses. Each path keeps to its `trace` while an ensemble lasts."""
    random = np.random.default_rng([seed, 1])
    regime = np.full(count, start)
    steps = []
    for each in outcomes:
        k = draw(each.weights[regime] if trace is None else each.on_traces(trace, regime), random)
        regime = each.regime[k]
        steps.append((*(part[k] for part in each.parts), regime))
    source = "drawn by regime" if len(outcomes[0].transition) > 1 else "drawn step by step"
    names = tuple(str(n + 1) for n in range(count))
    return Paths(
        source, names, np.full(count, 1 / count), *(np.stack(part, axis=1) for part in zip(*steps, strict=True))
    )


def ensemble_paths(study: Study, outcomes: Sequence[Outcomes], start: int, count: int, seed: int) -> Paths:
    """Each trace equally often, in about `count` paths; or once, if nothing else is uncertain."""
    traces = study.listed.traces
    weight = _trace_draws(study).probability.max(axis=1)
    is_all = all(each.follows is not None and (each.follows > 0).sum() == len(traces) for each in outcomes)
    repeats = 1 if is_all else max(count // len(traces), 1)
    trace = np.tile(np.arange(len(traces)), repeats)
    names = tuple(traces[k].about + (f" ({n // len(traces) + 1})" if repeats > 1 else "") for n, k in enumerate(trace))
    return replace(
        drawn_paths(outcomes, start, len(trace), seed, trace),
        source=f"the forecast's ensemble of {len(traces)} traces",
        names=names,
        probability=weight[trace] / weight[trace].sum(),
    )


def listed_paths(study: Study) -> Paths:
    """The traces of its ensemble as they are, which must cover every step."""
    draws, traces = _trace_draws(study), study.listed.ensemble
    covered, weight = draws.probability.any(axis=0), draws.probability.max(axis=1)
    if not covered.all():
        day = study.steps[int(covered.argmin())].start
        raise refusal(Place(traces[0].sheet, in_forecast=True), f"The paths have no row for {day}. Cover every step.")
    paths = Paths.of_inflows(study, "listed paths", tuple(trace.about for trace in traces), draws.inflow)
    return replace(paths, probability=weight / weight.sum(), load=draws.load, price=draws.price)


def _trace_draws(study: Study) -> Draws:
    draws = ensemble_draws(study, _span(study))
    if not draws.probability.any():
        place = Place(study.listed.ensemble[0].sheet, in_forecast=True)
        raise refusal(place, "No trace lies within the horizon. Check the dates.")
    return draws


def _runs(study: Study, draws: Draws) -> list[Ints]:
    """The steps that follow one scenario: those of one year, for as long as the scenarios and their chances stay."""
    changes = ~np.isclose(draws.probability[:, 1:], draws.probability[:, :-1]).all(axis=0)
    return np.split(np.arange(len(study.steps)), 1 + np.flatnonzero(changes | (np.diff(year_numbers(study.steps)) > 0)))


def historical_paths(study: Study) -> Paths:
    """One path from each year that the record covers without a gap for as long as the horizon."""
    history = study.history
    span = _span(study)
    if history is None:
        raise refusal("Inflow history", "A historical replay needs this sheet. Add it, or simulate the scenarios.")
    expected = span.mean(span.daily(study.inflows))
    first = study.steps[0].start.year
    inflows, ends = {}, []
    for year in range(history.start.year, history.end.year + 1):
        edges: list[date] = [
            add_years(day, year - first) for day in (study.steps[0].start, *(s.end for s in study.steps))
        ]
        # In a year without 29 February, a step that is that day alone has no days; it takes the next one.
        keep = [n for n in range(len(study.steps)) if edges[n] < edges[n + 1]]
        means = history.means([replace(study.steps[n], start=edges[n], end=edges[n + 1]) for n in keep])
        means = means[np.searchsorted(keep, range(len(study.steps))).clip(max=len(keep) - 1)]
        if not np.isnan(means[:, history.plants]).any():
            inflows[str(year)] = np.where(np.isnan(means), expected, means)
            ends.append([day.toordinal() for day in edges[1:]])
    if not inflows:
        raise refusal(
            "Inflow history", "No stretch of the record without gaps is as long as the horizon. Shorten that."
        )
    inflow = np.array(list(inflows.values()))
    price = np.array([linked_factors(study, each, {}) for each in inflow])
    return replace(Paths.of_inflows(study, "the history", tuple(inflows), inflow), price=price, ends=np.array(ends))


def with_judged_regimes(paths: Paths, study: Study, outcomes: Sequence[Outcomes], start: int) -> Paths:
    """From the inflows and prices so far: never from those to come. A price level that was drawn is known."""
    crossed = [each.crossed for each in outcomes if each.crossed]
    count = len(crossed[0].moves) if crossed else 1
    outcomes = [each.outcomes for each in crossed] or outcomes
    seen = energy_inflow(study, paths.inflow, study.steps)
    energies = [each.energy(study, step) for each, step in zip(outcomes, study.steps, strict=True)]
    classes = wetness_places(seen, outcomes, energies, start // count, paths.ends)
    levels = (paths.regime % count).astype(float)
    if crossed and (paths.price_level == 1).all():
        levels = level_places(paths.price.mean(axis=2), crossed)
    regime = (count * classes.round() + levels.round()).astype(np.int64)
    if not (classes % 1).any() and not (levels % 1).any():
        return replace(paths, regime=regime, shares=None)
    shares = shared(classes, len(outcomes[0].weights))[..., None] * shared(levels, count)[..., None, :]
    return replace(paths, regime=regime, shares=shares.reshape(*regime.shape, -1))


def with_drought(paths: Paths, study: Study, scenarios: ScenarioSet, years: int) -> Paths:
    """The first years each follow the driest scenario, with its load and prices."""
    draws = draws_of(study, scenarios, _span(study))
    dry = year_numbers(study.steps) < years
    energy = energy_inflow(study, draws.inflow, study.steps)
    parts = {name: getattr(paths, name).copy() for name in ("inflow", "load", "price")}
    for run in [run for run in _runs(study, draws) if dry[run[0]]]:
        driest = np.where(draws.probability[:, run[0]] > 0, energy[:, run].sum(axis=1), np.inf).argmin()
        for name, part in parts.items():
            part[:, run] = getattr(draws, name)[driest, run]
    return replace(paths, ends=None, **parts)
