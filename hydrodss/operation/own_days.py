"""What a step misses of a limit or an outage that holds on only some of its days.

A step knows only its means. It keeps to the water that those days allow, but cannot see that their energy must come
from dearer plants, or that a lake is free again after them. So the step is solved once more, cut at the days on which
such things begin or end, with all else as it was. Where that is worth noticeably less or more, they get a warning.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problem, Problems
from hydrodss.dispatch.conditions import ForwardRange, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Shadows
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import Nothing, Surface
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.schedule_tables import LEAST_GAIN
from hydrodss.study.calendar import Step
from hydrodss.study.checks import place_on
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.parts.limit_kinds import FLOOR, GUIDE, RAMPS
from hydrodss.study.parts.limits import Limit
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study

NOTICEABLE = 0.002  # of a step's turnover
OWN_DAYS_ADVICE = "To see those days, use shorter steps."
# The fields of Figures that an outage or a hard limit may move.
IN_SERVICE = ("availability", "capacity", "equipment_max", "thermal_min", "thermal_max", "line_max", "waterway_max")


@dataclass(frozen=True, eq=False)
class Uneven:
    """A limit or an outage that is not the same on all the days of a step."""

    name: str
    place: Place
    cuts: set[int]  # days from the step's start
    limit: Limit | None = None


def own_days_warnings(
    dispatcher: Dispatcher, givens: Sequence[Given], ledgers: Sequence[Ledger], shadows: Sequence[Shadows]
) -> list[Problem]:
    """One for each cell, about the first step that it moves."""
    study = dispatcher.study
    warnings: dict[Place, Problem] = {}
    for t, ledger in enumerate(ledgers):
        step = ledger.step
        uneven = [*_uneven_limits(study, step), *_uneven_outages(study, step)]
        if all(each.place in warnings for each in uneven):
            continue
        d = ledger.dispatch
        given = replace(
            givens[t], start=Start.at(study, givens[t].figures, d.start[:, 0]), level=ForwardRange.fixed(d.level[0])
        )
        if isinstance(given.to_go, Nothing):
            given = replace(given, to_go=_at_prices(study, givens[t + 1].figures.discount * shadows[t + 1].water))
        whole, _ = solve_steps(dispatcher, [given], smooth=False)[0]
        pieces = solve_steps(dispatcher, _cut(study, step, given, uneven), smooth=False)
        gap = float(whole.objective[0] - sum(piece.objective[0] for piece, _ in pieces))
        if abs(gap) > NOTICEABLE * _turnover(ledger):
            duals = [shadows[t], *(each for _, each in pieces)]
            causes = [each for each in uneven if _may_bind(study, each, duals)]
            for cause in causes:
                message = _message(study, step, cause, gap, len(causes) - 1)
                warnings.setdefault(cause.place, Problem("warning", cause.place, message))
    return list(warnings.values())


def _uneven_limits(study: Study, step: Step) -> Iterator[Uneven]:
    span = Span([step], View.FORECAST, Problems())
    for limit in (*study.limits, *(waterway.minimum for waterway in study.waterways)):
        if limit.kind is GUIDE or limit.kind in RAMPS:
            continue
        value = span.daily(limit.series)[:, 0]
        asked = np.nan_to_num(value, nan=-np.inf)
        cuts = {int(day) + 1 for day in np.flatnonzero(asked[1:] != asked[:-1])}
        if not cuts:
            continue
        if limit.kind.measure.of_storage:  # it holds from the end of its first day
            cuts |= {day + 1 for day in (0, *cuts) if np.isfinite(value[day])}
        tightest_day = int(np.nanargmax(value) if limit.side == FLOOR else np.nanargmin(value))
        name = limit.owner_name if limit.terms else f"{limit.owner_name}'s {limit.name}"
        yield Uneven(name, place_on(limit.series, span, tightest_day), cuts, limit)


def _uneven_outages(study: Study, step: Step) -> Iterator[Uneven]:
    for outage in study.named_outages:
        edges = (outage.when.first - step.start.toordinal(), outage.when.last + 1 - step.start.toordinal())
        if cuts := {day for day in edges if 0 < day < step.days}:
            yield Uneven(f"{outage.name}'s outage", outage.place, cuts)


def _at_prices(study: Study, water_values: Floats) -> Surface:
    """Each reservoir's water at one price: a plane, over a simplex that holds every storage."""
    plants = [study.plants[p] for p in study.reservoirs]
    empty = np.array([plant.min_storage for plant in plants])
    reach = len(plants) * (np.array([plant.max_storage for plant in plants]) - empty)
    points = np.vstack([empty, empty + np.diag(reach)])
    return Surface.through(points, points @ water_values[study.reservoirs])


def _cut(study: Study, step: Step, given: Given, uneven: Sequence[Uneven]) -> list[Given]:
    """The step as a row of pieces, with its own heads, loads, prices and inflows, and no discount between them."""
    cuts = sorted({0, step.days}.union(*(each.cuts for each in uneven)))
    steps = [replace(step, start=step.start + timedelta(a), end=step.start + timedelta(b)) for a, b in pairwise(cuts)]
    pieces = []
    for piece, own in zip(steps, step_figures(study, steps), strict=True):
        last = piece.end == step.end
        figures = _piece_figures(study, given.figures, own, uneven, last)
        start = Start.at(study, figures, given.start.storage)
        pieces.append(replace(given, figures=figures, start=start, to_go=given.to_go if last else Nothing()))
    return pieces


def _piece_figures(study: Study, whole: Figures, own: Figures, uneven: Sequence[Uneven], last: bool) -> Figures:
    """The whole step's figures, but the piece's own for what is uneven. Other storage limits hold only at the end."""
    limits = study.soft_limits
    is_uneven = np.array([any(limit is each.limit for each in uneven) for limit in limits], bool)
    waits = np.array([limit.kind.measure.of_storage and not last for limit in limits], bool) & ~is_uneven
    return replace(
        whole,
        days=own.days,
        hours=whole.hours * own.days / whole.days,
        discount=1.0,
        limit=np.where(is_uneven, own.limit, whole.limit),
        penalty=np.where(is_uneven, own.penalty, whole.penalty),
        limit_share=np.where(is_uneven, own.limit_share, whole.limit_share),
        limit_slack=np.where(waits, np.inf, own.limit_slack),
        inner_share=own.inner_share,
        inner_limit=own.inner_limit,
        inner_weight=own.inner_weight,
        **{name: getattr(own, name) for name in IN_SERVICE},
    )


def _turnover(ledger: Ledger) -> float:
    """The money that changes hands, and the worth of the water that is put in store or taken out."""
    d = ledger.dispatch
    return float(np.abs(list(ledger.money.values())).sum() + np.abs(d.water_value * (d.end - d.start)).sum())


def _may_bind(study: Study, uneven: Uneven, shadows: Sequence[Shadows]) -> bool:
    """A soft limit binds if it has a dual, in the whole step or in a piece."""
    if uneven.limit not in study.soft_limits:
        return True
    n = study.soft_limits.index(uneven.limit)
    slots = [k for k, slot in enumerate(study.inner_slots) if slot.limit == n]
    gains = [each.duals["limit"][n] for each in shadows]
    gains += [each.duals["inner_limit"][k] for each in shadows for k in slots]
    return any(np.max(gain) > LEAST_GAIN * study.imbalance_cost for gain in gains)


def _message(study: Study, step: Step, cause: Uneven, gap: float, others: int) -> str:
    beside = f", with {others} more that {'does' if others == 1 else 'do'} so," if others else ","
    amount = f"{float(f'{abs(gap):.2g}'):,.10g} {study.settings.currency}"
    return (
        f"{cause.name} begins, ends or changes within the step of {step.label}, which knows only its means. Held to "
        f"its own days{beside} it makes that step worth about {amount} {'less' if gap > 0 else 'more'} than is shown. "
        f"{OWN_DAYS_ADVICE}"
    )
