"""Values and dispatches over two reservoirs' storages. With one reservoir, they are curves."""

from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.progress import Monitor
from hydrodss.reports.display import FLOW, GWH, LEVEL
from hydrodss.reports.model import Chart, Field, Map, Trace, digits_for
from hydrodss.reports.values.marks import UNKNOWN, marked_traces, range_in_use, value_chart
from hydrodss.reports.values.views import Views

MOST_DISPATCHED = 21  # storages of each reservoir, since each pair takes an LP
LEVEL_TICKS = 5

Axes = dict[int, Floats]  # the storages of one or two reservoirs


def _axes(views: Views, r: int, other: int | None) -> Axes:
    return {each: views.reading.drawn_axis(each) for each in (r, other) if each is not None}


def _ticks(views: Views, r: int, storages: Floats) -> tuple[tuple[float, str], ...]:
    """Levels, along an axis that is even in storage as the grid is."""
    if views.height(r, storages)[1] != LEVEL:
        return ()
    at = np.linspace(storages[0], storages[-1], LEVEL_TICKS)
    levels = views.heights(r, at)
    field = Field("", digits=digits_for(float(np.ptp(levels)), 2))
    places = views.amounts(r, at)
    return tuple((float(place), field.text(float(level))) for place, level in zip(places, levels, strict=True))


def _picture(views: Views, title: str, label: str, axes: Axes, figures: Floats, known: Flags) -> Map | Chart:
    if len(axes) == 1:
        [(r, storages)] = axes.items()
        traces = marked_traces(Trace(views.name(r), views.heights(r, storages), figures), known)
        chart = value_chart(title, views.height_label(r), label, traces)
        return replace(chart, title=title, y_range=None)
    if not known.any():
        title += f" ({UNKNOWN.lower()})"
    elif not known.all():
        title += f" (blank: {UNKNOWN.lower()})"
        figures = np.where(known, figures, np.nan)
    (r, x), (other, y) = axes.items()
    today = views.reading.today
    return Map(
        title,
        views.height_label(r),
        views.height_label(other),
        label,
        views.amounts(r, x),
        views.amounts(other, y),
        figures.reshape(len(x), len(y)),
        (float(views.amounts(r, today[r])), float(views.amounts(other, today[other]))),
        x_ticks=_ticks(views, r, x),
        y_ticks=_ticks(views, other, y),
    )


def surface(views: Views, t: int, r: int, other: int | None) -> Map | Chart:
    """Counted from today's storages: a total from empty is a sum that nobody will receive."""
    reading = views.reading
    axes = _axes(views, r, other)
    storages = reading.mesh(axes, reading.today)
    values = reading.at(t, storages) - reading.at(t, reading.today[None])
    scale, unit = views.display.money_scale(values)
    what = "stored water" if all(map(views.plant, axes)) else "what is in store"
    title = f"Worth of {what} at the start of {reading.study.steps[t].label}"
    label = f"Against today's storage [{unit}]"
    return _picture(views, title, label, axes, values / scale, reading.known(t, storages))


def marginal_map(views: Views, t: int, r: int, other: int) -> Map:
    reading = views.reading
    axes = _axes(views, r, other)
    lines = [
        reading.marginals(t, r, others).at(axes[r]) for others in reading.mesh({other: axes[other]}, reading.today)
    ]
    figures = views.display.convert([views.figures(r, line) for line in lines], views.unit(r)).T.ravel()
    known = np.array([line.known for line in lines]).T.ravel()
    title = f"{views.name(r)}: marginal value at the start of {reading.study.steps[t].label}"
    heat = _picture(views, title, views.display.label("Marginal value", views.unit(r)), axes, figures, known)
    assert isinstance(heat, Map)
    if z_range := range_in_use(heat.z.ravel()):
        return replace(heat, z_label=f"{heat.z_label}, extremes cut off", z_range=z_range)
    return heat


def operation(views: Views, t: int, r: int, other: int | None, monitor: Monitor) -> list[Map | Chart]:
    """What the dispatch for the expected outcome does from each storage. This solves LPs."""
    reading, display = views.reading, views.display
    axes = _axes(views, r, other)
    if other is not None:
        axes = {each: np.linspace(at[0], at[-1], min(len(at), MOST_DISPATCHED)) for each, at in axes.items()}
    storages = reading.mesh(axes, reading.today)
    known = reading.known(t, storages)
    ledger = reading.dispatches(t, storages, monitor)
    d = ledger.dispatch
    k = reading.study.carried[r]
    shown = [("Hydro generation", GWH, ledger.energy(d.generation).sum(axis=0) / 1000)]
    if reading.study.power.markets:
        shown.append(("Net sales", GWH, ledger.energy(d.sold - d.bought + d.forward).sum(axis=0) / 1000))
    if reading.study.power.thermals:
        shown.append(("Thermal generation", GWH, ledger.energy(d.thermal).sum(axis=0) / 1000))
    if views.plant(r):
        shown.append((f"{views.name(r)} release", FLOW, ledger.volume(d.turbine[k] + d.spill[k]) / d.figures.days))
    shown.append((f"{views.name(r)} target storage", reading.stock(r).unit, d.end_stocks[k]))
    when = reading.study.steps[t].label
    return [
        _picture(views, f"{name} in {when}", display.label(name, unit), axes, display.convert(figures, unit), known)
        for name, unit, figures in shown
    ]
