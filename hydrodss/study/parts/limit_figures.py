"""What the soft limits ask of each step, and what a miss costs."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.parts.guides import guide_line
from hydrodss.study.parts.inner_limits import Form, Inner, daily_limit, days_of, idle_limit, inner_limits, uneven_steps
from hydrodss.study.parts.items import INFLOW
from hydrodss.study.parts.limit_kinds import CEILING, FIXED, FLOOR, GUIDE, MIN_OUTFLOW, REFILL
from hydrodss.study.parts.limits import Limit
from hydrodss.study.parts.plants import cascade
from hydrodss.study.series import Span, View

if TYPE_CHECKING:
    from hydrodss.study.study import Study


ABOVE_THE_LOAD = 2  # a blank penalty is this many times the most that the water or energy can be worth
KEEPING_GAINS = 0.02  # of the most that water is worth: more than its head can earn in one step


def most_water_is_worth(study: Study) -> float:
    """The most that a cms-d can be worth as energy. Blank penalties are multiples of it, so they suit any currency."""
    return 24 * study.imbalance_cost * study.rates.hk


def outflow_penalties(study: Study, penalty: Floats, plant: int) -> Floats:
    """The Min outflow penalties at and below a plant. `penalty` has soft limits on its last axis."""
    below = set(cascade(study.plants, plant))
    return penalty @ np.array([limit.kind is MIN_OUTFLOW and limit.owner in below for limit in study.soft_limits])


def limit_figures(study: Study, span: Span, availability: Floats) -> dict[str, Floats]:
    """The fields of Figures that concern soft limits, each by step. `availability` is [day, plant]."""
    limits = study.soft_limits
    steps = len(span.steps)
    figures = {name: np.zeros((steps, len(limits))) for name in ("limit", "penalty", "limit_share", "limit_slack")}
    figures["guide"] = np.full((steps, len(study.plants)), np.nan)
    figures["inner_limit"] = np.tile([idle_limit(study, slot) for slot in study.inner_slots], (steps, 1))
    figures["inner_share"] = np.ones(figures["inner_limit"].shape)
    figures["inner_weight"] = np.ones(figures["inner_limit"].shape)
    # Guides, and then what is fixed by hand, come last: their blank penalties build on the others.
    for n in sorted(range(len(limits)), key=lambda n: (limits[n].kind in FIXED, limits[n].kind is GUIDE)):
        limit = limits[n]
        daily = daily_limit(limit, span)
        uneven = uneven_steps(daily, span)
        blank = _blank_penalty(study, limit, figures["penalty"])
        if limit.kind is GUIDE:
            daily[:, 0] = _guide(study, limit, span)
            figures["guide"][:, limit.owner] = daily[span.last_days, 0]
        figures["limit"][:, n], figures["penalty"][:, n], figures["limit_share"][:, n] = _by_step(
            limit, daily, blank, span
        )
        for t in uneven:
            days = days_of(span, t)
            inner = inner_limits(study, limit, daily[days, 0], daily[days, 1], availability[days], span)
            _place(study, n, inner, {name: column[t] for name, column in figures.items()}, daily[days, 0], blank[t])
    figures["missing_water_price"] = _missing_water_price(study, span, figures["penalty"])
    return figures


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
    penalty = np.where(np.isfinite(penalty), penalty, np.repeat(blank, span.counts))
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


def _place(study: Study, n: int, inner: list[Inner], step: dict[str, Floats], value: Floats, blank: float) -> None:
    """Put one limit's inner limits into the rows that are kept for them in one step's figures."""
    limit = study.soft_limits[n]
    free = [k for k, slot in enumerate(study.inner_slots) if slot.limit == n]
    if not inner or not free:
        return
    step["limit_share"][n] = 1
    # Days without a ceiling, or without a rule, leave no bound on the step's mean.
    if np.isnan(value).any() and not limit.kind.measure.of_storage and (limit.side == CEILING or limit.terms):
        step["limit_slack"][n] = np.inf
    prices = [blank if np.isinf(each.penalty) else each.penalty for each in inner]
    if limit.kind.measure.of_storage and step["penalty"][n] == 0:
        step["penalty"][n] = max(prices)
        step["limit_slack"][n] = np.inf
    for each, price in zip(inner, prices, strict=True):
        k = next((k for k in free if study.inner_slots[k].form is each.form), None)
        if k is not None and price != 0:
            free.remove(k)
            step["inner_share"][k] = each.share
            step["inner_limit"][k] = each.limit
            if each.form is Form.DAY:
                step["inner_weight"][k] = price / step["penalty"][n]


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
