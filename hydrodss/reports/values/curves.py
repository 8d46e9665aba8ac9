"""Marginal values as curves."""

from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.planning.water_values import Marginals
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, GWH
from hydrodss.reports.model import GREY, PALETTE, Chart, Trace
from hydrodss.reports.values.marks import marked_traces, value_chart
from hydrodss.reports.values.views import Views, gwh_texts

FILLS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
FILL_COLOURS = (3, 1, 2, 4, 0)  # from red when nearly empty to blue when nearly full
TODAY_COLOUR = 5
OUTLOOK_COLOURS = {"Driest": 3, "Normal": 2, "Wettest": 0, "Low prices": 4, "Expected prices": 2, "High prices": 5}


def _curve(views: Views, name: str, r: int, marginals: Marginals, colour: int) -> list[Trace]:
    y = views.display.convert(views.figures(r, marginals), views.unit(r))
    trace = Trace(name, views.heights(r, marginals.place), y, "line" if colour < len(PALETTE) else "dashed", colour)
    return marked_traces(trace, marginals.known)


def _chart(views: Views, title: str, r: int, traces: list[Trace]) -> Chart:
    label = views.display.label("Marginal value", views.unit(r))
    return value_chart(f"{views.name(r)}: {title}", views.height_label(r), label, traces, views.today(r))


def _together(views: Views, r: int) -> str:
    return ", with all equally full" if len(views.reading.like(r)) > 1 else ""


def by_other_level(views: Views, t: int, r: int, other: int | None, last_plan: Plan | None = None) -> Chart:
    """`last_plan` adds the curve that it had for the same day."""
    reading = views.reading
    if other is None:
        traces = _curve(views, views.name(r), r, reading.marginals(t, r, reading.today), 0)
    else:
        name = views.name(other)
        traces = _curve(views, f"{name} as today", r, reading.marginals(t, r, reading.today), TODAY_COLOUR)
        for share, colour in zip(FILLS[::2], FILL_COLOURS[::2], strict=True):
            others = reading.today.copy()
            others[other] = reading.filled(share, other)[other]
            traces += _curve(views, f"{name} {share:.0%} full", r, reading.marginals(t, r, others), colour)
    if last_plan:
        traces += _curve_in_plan(views, t, r, last_plan)
    if t == 0:
        height = views.heights(r, reading.today[r : r + 1])
        traces.append(Trace("Today, in the plan", height, np.array([views.today(r)]), "points", TODAY_COLOUR))
    return _chart(views, f"marginal value at the start of {reading.study.steps[t].label}", r, traces)


def _curve_in_plan(views: Views, t: int, r: int, plan: Plan) -> list[Trace]:
    """A plan's curves are for its steps' ends."""
    step = views.reading.study.steps[t]
    near = [each.start for each in plan.study.steps if abs((each.end - step.start).days) <= step.days / 2 + 1]
    if not near or "value_curves" not in plan.tables:
        return []
    curves = plan.tables["value_curves"]
    rows = curves[(curves["start"] == near[0]) & (curves["plant"] == views.name(r))]
    if rows.empty:
        return []
    unit = views.unit(r)
    y = views.display.convert(rows["energy_value" if unit == ENERGY_PRICE else "water_value"], unit)
    x = views.heights(r, rows["storage"].to_numpy(float))
    return [Trace(f"Plan of {plan.study.steps[0].label}", x, y, "dashed", GREY)]


def by_outlook(views: Views, t: int, r: int) -> list[Chart]:
    """In a dry, normal and wet regime, and at low and high prices. Today is known, so step 0 shows its end."""
    reading, policy = views.reading, views.reading.policy
    levels, t = len(policy.regimes) // policy.classes, max(t, 1)
    if len(policy.regimes) == 1 or t >= len(reading.study.steps):
        return []
    named = reading.study.listed.regimes
    wet, middle = policy.classes - 1, levels // 2
    regimes = dict(zip(named, range(middle, len(policy.regimes), levels), strict=False))
    if not named and wet:
        regimes = {"Driest": middle, "Normal": levels * (wet // 2) + middle, "Wettest": levels * wet + middle}
        regimes = {name: regime for name, regime in regimes.items() if wet > 1 or name != "Normal"}
    if levels > 1:
        usual = levels * (reading.regime // levels) + middle
        regimes |= {"Low prices": usual - 1} | ({} if wet else {"Expected prices": usual}) | {"High prices": usual + 1}
    traces = []
    for n, (name, regime) in enumerate(regimes.items()):
        marginals = replace(reading, regime=regime).marginals(t, r, reading.today)
        traces += _curve(views, name, r, marginals, OUTLOOK_COLOURS.get(name, n))
    return [_chart(views, f"marginal value by outlook, at the start of {reading.study.steps[t].label}", r, traces)]


def by_month(views: Views, r: int) -> Chart:
    reading = views.reading
    traces = []
    for colour, t in enumerate(views.monthly_steps):
        traces += _curve(views, reading.study.steps[t].label, r, reading.marginals_together(t, r), colour)
    return _chart(views, f"marginal value by month{_together(views, r)}", r, traces)


def energy_curve(views: Views, t: int) -> Chart:
    """The value of one more MWh in store, against all that is stored."""
    reading = views.reading
    marginals = reading.energy_marginals(t)
    traces = marked_traces(Trace("All equally full", marginals.place, marginals.per_mwh), marginals.known)
    now = marginals.at(reading.stored_gwh(reading.today[None]).sum(axis=1))
    if t == 0:
        traces.append(Trace("As much as is stored today", now.place, now.per_mwh, "points", TODAY_COLOUR))
    title = f"Value of stored energy at the start of {reading.study.steps[t].label}"
    x_label = views.display.label("Total stored energy", GWH)
    return value_chart(title, x_label, views.display.label("Marginal value", ENERGY_PRICE), traces, now.per_mwh[0])


def _through_the_year(views: Views, names: list[str], figures: Floats, known: Flags) -> list[Trace]:
    """A line for each of FILLS, from figures [step, fill]."""
    starts = [views.reading.study.steps[t].start for t in views.year_of_steps]
    traces = []
    for name, line, flags, colour in zip(names, figures.T, known.T, FILL_COLOURS, strict=True):
        traces += marked_traces(Trace(name, starts, line, "line", colour), flags)
    return traces


def through_the_year(views: Views, r: int) -> Chart:
    reading = views.reading
    by_step = [reading.marginals_together(t, r).at(reading.filled(FILLS, r)[:, r]) for t in views.year_of_steps]
    figures = views.display.convert([views.figures(r, each) for each in by_step], views.unit(r))
    names = [f"{share:.0%} full" for share in FILLS]
    traces = _through_the_year(views, names, figures, np.array([each.known for each in by_step]))
    title = f"{views.name(r)}: marginal value through the year{_together(views, r)}"
    return value_chart(title, "Date", views.display.label("Marginal value", views.unit(r)), traces, views.today(r))


def energy_through_the_year(views: Views) -> Chart:
    reading = views.reading
    stored = reading.stored_gwh(reading.filled(FILLS)).sum(axis=1)
    by_step = [reading.energy_marginals(t).at(stored) for t in views.year_of_steps]
    names = [f"{share:.0%} full, {text}" for share, text in zip(FILLS, gwh_texts(stored), strict=True)]
    figures, known = np.array([each.per_mwh for each in by_step]), np.array([each.known for each in by_step])
    traces = _through_the_year(views, names, figures, known)
    label = views.display.label("Marginal value", ENERGY_PRICE)
    return value_chart("Value of stored energy through the year", "Date", label, traces)
