"""What the soft limits ask of each step, and what a miss costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.pieces import Pieces
from hydrodss.study.model.guides import guide_line
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FIXED, FLOOR, GUIDE, MIN_OUTFLOW, REFILL
from hydrodss.study.schema.terms import INFLOW

OF_A_LIMIT = ("limit", "penalty", "limit_share")  # the fields of Figures that run over the soft limits
ABOVE_THE_LOAD = 2  # a blank penalty is this many times the most that the water or energy can be worth
KEEPING_GAINS = 0.02  # of the most that water is worth: more than its head can earn in one step


def most_water_is_worth(study: Study) -> float:
    """The most that a cms-d can be worth as energy. Blank penalties are multiples of it, so they suit any currency."""
    return 24 * study.imbalance_cost * study.rates.hk


def outflow_penalties(study: Study, penalty: Floats, plant: int) -> Floats:
    """The Min outflow penalties at and below a plant. `penalty` has soft limits on its last axis."""
    below = set(cascade(study.plants, plant))
    return penalty @ np.array([limit.kind is MIN_OUTFLOW and limit.owner in below for limit in study.soft_limits])


def daily_limit(limit: Limit, span: Span) -> Floats:
    """[day, value and penalty]. A blank penalty is infinite."""
    daily = span.daily(limit.series)
    daily[np.isnan(daily[:, 1]), 1] = np.inf
    return daily


def limit_figures(study: Study, span: Span) -> dict[str, Floats]:
    """The fields of Figures that concern soft limits, each by step."""
    limits = study.soft_limits
    steps = len(span.steps)
    figures = {name: np.zeros((steps, len(limits))) for name in OF_A_LIMIT}
    figures["guide"] = np.full((steps, len(study.plants)), np.nan)
    # Guides, and then what is fixed by hand, come last: their blank penalties build on the others.
    for n in sorted(range(len(limits)), key=lambda n: (limits[n].kind in FIXED, limits[n].kind is GUIDE)):
        limit = limits[n]
        daily = daily_limit(limit, span)
        blank = _blank_penalty(study, limit, figures["penalty"])
        if limit.kind is GUIDE:
            daily[:, 0] = _guide(study, limit, span)
            figures["guide"][:, limit.owner] = daily[span.last_days, 0]
        for name, column in zip(OF_A_LIMIT, _by_step(limit, daily, blank, span), strict=True):
            figures[name][:, n] = column
    figures["missing_water_price"] = _missing_water_price(study, span, figures["penalty"])
    return figures


def limits_by_row(study: Study, span: Span) -> Floats:
    """[day, figure]: all that changes where a step must be cut for its soft limits.

    A storage is measured when a piece ends, so a limit on it that begins within a step has its first day as a piece.
    """
    columns = [np.zeros(len(span.days))]
    for limit in study.soft_limits:
        if limit.kind is not GUIDE:
            value, penalty = daily_limit(limit, span).T
            columns += [value, penalty]
            if limit.kind.measure.of_storage:
                begins = np.flatnonzero(np.isnan(value[:-1]) & ~np.isnan(value[1:]))
                first_days = np.zeros(len(value))
                for before in np.setdiff1d(begins, span.last_days):
                    first_days[before + 1 : before + 1 + span.days.per_day] = 1
                columns.append(first_days)
    return np.column_stack(columns)


def piece_limits(study: Study, span: Span, pieces: Pieces, whole: Sequence[Figures]) -> dict[str, Any]:
    """The same fields by piece, and `paid_in`.

    A limit that is the same all through a step holds as it would there: one on a storage at the step's end, and a mean
    over all its days. One that changes holds in each of its own pieces. Either way, pieces that share a mean or a
    storage's Penalty settle their miss together, in the last of them.
    """
    columns = {name: np.array([getattr(step, name) for step in whole])[pieces.owners] for name in OF_A_LIMIT}
    number = np.arange(len(pieces.owners)) - np.searchsorted(pieces.owners, pieces.owners)
    ends_step = np.diff(pieces.owners, append=-1) != 0
    paid_in = np.repeat(number[:, None], len(study.soft_limits), axis=1)
    for n, limit in enumerate(study.soft_limits):
        value, penalty, share = own = [columns[name][:, n] for name in OF_A_LIMIT]
        daily = daily_limit(limit, span)
        changes = np.isin(pieces.owners, _uneven_steps(daily, span)) & (limit.kind is not GUIDE)
        blank = _blank_penalty(study, limit, columns["penalty"])
        for column, by_piece in zip(own, _by_step(limit, daily, blank, pieces), strict=True):
            column[changes] = by_piece[changes]
        measure = limit.kind.measure
        if measure.of_storage:
            waits = ~changes & ~ends_step
            value[waits], share[waits] = -limit.side * np.inf, 0
        if measure.of_storage or measure.as_mean:
            payers: dict[tuple[float, ...], int] = {}
            for k in np.flatnonzero(share)[::-1]:
                group = pieces.owners[k], penalty[k], value[k] if measure.as_mean else 0
                paid_in[k, n] = payers.setdefault(group, number[k])
            share[paid_in[:, n] != number] = 0
    return columns | {"paid_in": paid_in}


def _uneven_steps(daily: Floats, span: Span) -> Ints:
    """The steps in which a limit's [day, value and penalty] is not the same on every day."""
    known = np.where(np.isnan(daily), -np.inf, daily)
    changes = (known[1:] != known[:-1]).any(axis=1)
    changes[span.last_days[:-1]] = False
    return np.unique(np.searchsorted(span.last_days, np.flatnonzero(changes)))


def _guide(study: Study, limit: Limit, span: Span) -> Floats:
    span.covering(replace(limit.series, fallback=np.array([np.nan, np.inf])))
    today = study.steps[0].start
    return guide_line(limit.series, span.days, span.view, today, study.plants[limit.owner].start_storage)


def _blank_penalty(study: Study, limit: Limit, others: Floats) -> Floats:
    """By step. `others` are the penalties [step, soft limit] of those that it must outrank."""
    worth = study.imbalance_cost if limit.kind.measure.of_energy else most_water_is_worth(study)
    blank = np.full(len(others), ABOVE_THE_LOAD * worth / min([1.0, *_factors(limit)]))
    if limit.kind is GUIDE:
        blank += outflow_penalties(study, others, limit.owner)
    elif limit.kind in FIXED:
        is_typed = np.array([each.kind not in FIXED for each in study.soft_limits])
        blank += ABOVE_THE_LOAD * others @ (_missed_per_water(study) * is_typed)
    return blank


def _factors(limit: Limit) -> list[float]:
    """The sizes of a rule's factors on what the dispatch chooses."""
    return [abs(term.factor) for term in limit.terms if term.factor and term.word != INFLOW]


def _missed_per_water(study: Study) -> Floats:
    """For each soft limit, the most that one cms-d can change its miss."""
    most_mwh = most_water_is_worth(study) / study.imbalance_cost
    return np.array(
        [
            (sum(_factors(limit)) or 1.0) * (most_mwh if limit.kind.measure.of_energy else 1.0)
            for limit in study.soft_limits
        ]
    )


def _by_step(limit: Limit, daily: Floats, blank: Floats, span: Span) -> tuple[Floats, Floats, Floats]:
    """Each step's value (infinite where it does not apply), its penalty, and the share of the step that counts."""
    value, penalty = daily.T
    applies = ~np.isnan(value)
    penalty = np.where(np.isfinite(penalty), penalty, blank[span.step_of_rows])
    if limit.kind.measure.of_storage:
        value = value[span.last_days]
        penalty = penalty[span.last_days]
        share = applies[span.last_days].astype(float)
    else:
        share = span.mean(applies.astype(float))
        counted = np.where(share > 0, share, 1.0)
        value = span.mean(np.where(applies, value, 0.0)) / counted
        penalty = span.mean(np.where(applies, penalty, 0.0)) / counted
        if limit.side == FLOOR:  # days without a floor have a floor of zero
            value = value * share
            share = np.ceil(share)
    return np.where(share > 0, value, -limit.side * np.inf), np.where(share > 0, penalty, 0.0), share


def _missing_water_price(study: Study, span: Span, penalty: Floats) -> Floats:
    """By step: more than a cms-d can earn, so that it is supplied only where a lake would fall below its minimum.

    Water that is kept relieves storage floors and adds head in every later step. So the price falls from step to step
    by more than that, and nothing is gained by taking it early.
    """
    highest = penalty.max(axis=0)
    for n, limit in enumerate(study.soft_limits):
        typed = [entry.values[1] for entry in limit.series.entries]
        blank = _blank_penalty(study, limit, np.zeros((1, len(highest))))[0]
        highest[n] = max([highest[n], *(each if np.isfinite(each) else blank for each in typed)])
    relief = highest * _missed_per_water(study)
    recurs = np.array(
        [
            limit.kind.measure.of_storage and limit.side == FLOOR and limit.kind not in (*FIXED, REFILL)
            for limit in study.soft_limits
        ],
        bool,
    )
    dearest = max([most_water_is_worth(study), *(plant.spill_cost for plant in study.plants)])
    later = np.full(len(span.steps), 0 if study.has_end_values else len(study.normal_steps))
    if span.view is not View.NORMAL:
        ends = [step.end.toordinal() for step in study.steps]
        later += len(ends) - np.searchsorted(ends, [step.end.toordinal() for step in span.steps], side="right")
    return ABOVE_THE_LOAD * (dearest + relief.sum() + later * (relief[recurs].sum() + KEEPING_GAINS * dearest))
