"""Water values as tables."""

from dataclasses import replace
from typing import Literal

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.planning.schedule_tables import level_of
from hydrodss.progress import Monitor
from hydrodss.reports.display import COUNT, ENERGY_PRICE, GWH, LEVEL, MONEY, SHARE, STORAGE, TEXT, WATER_PRICE, Column
from hydrodss.reports.model import Field, Table, Text
from hydrodss.reports.plan.charts import height_of
from hydrodss.reports.values.marks import UNKNOWN, UNKNOWN_TODAY, marked_table
from hydrodss.reports.values.views import Views, gwh_texts, ranked

MOST_LISTED = 200_000  # rows of grid points in a workbook
SHARES = np.linspace(0, 1, 11)


def _share_full(views: Views) -> Floats:
    grid = views.reading.grid
    return (views.reading.today - grid.empty) / (grid.full - grid.empty)


def headline(views: Views, r: int) -> Text:
    """Today's figure for one reservoir, in a sentence."""
    reading, unit = views.reading, views.display.unit(views.unit(r))
    figure = Field("", digits=2 if views.unit(r) == ENERGY_PRICE else None).text(views.today(r))
    day = reading.project.study.steps[0].start
    words = [f"On {day.day} {day:%B %Y} it is {_share_full(views)[r]:.0%} full."]
    if views.unit(r) == ENERGY_PRICE:
        words.append("Where energy fetches less than this, the water is better kept, unless a limit calls for it.")
    if not reading.is_today_known:
        words.append(UNKNOWN_TODAY)
    tone: Literal["plain", "doubt"] = "plain" if reading.is_today_known else "doubt"
    return Text(f"{views.plant(r).name}'s water is worth {figure} {unit} today", (" ".join(words),), tone)


def today(views: Views) -> Table:
    reading, order = views.reading, ranked(views.reading.study)
    gwh = reading.stored_gwh(reading.today[None])[0]
    room = reading.stored_gwh(reading.grid.full[None])[0]
    per_mwh = reading.planned / reading.mwh_per_volume(0, reading.today[None])[0]
    levels = np.array([level_of(views.plant(r), storage) for r, storage in enumerate(reading.today)])
    has_total = len(order) > 1 and room.sum() > 0

    def listed(figures: Floats, total: float = np.nan) -> list[float]:
        return [*figures[order], total] if has_total else list(figures[order])

    names = [views.plant(r).name for r in order]
    columns: list[Column] = [
        ("Reservoir", TEXT, [*names, "All"] if has_total else names),
        ("Level", LEVEL, listed(levels)),
        ("Storage", STORAGE, listed(reading.today)),
        ("Full", SHARE, listed(_share_full(views), gwh.sum() / (room.sum() or np.nan))),
        ("Stored energy", GWH, listed(gwh, gwh.sum())),
        ("Water value", ENERGY_PRICE, listed(per_mwh)),
        ("By volume", WATER_PRICE, listed(reading.planned)),
    ]
    note = "As the plan has them: for water that arrives in the first step. The curves count that step's head too."
    table = views.display.table("Water values today", columns, optional=["Level"], note=note, totals=int(has_total))
    return marked_table(table, np.full((len(table.rows), 2), reading.is_today_known))


def month_by_level(views: Views, r: int) -> Table:
    """Full at the top, as a lake is."""
    reading, display, unit = views.reading, views.display, views.unit(r)
    storages = reading.filled(SHARES[::-1])[:, r]
    months = {t: reading.marginals_together(t, r).at(storages) for t in views.monthly_steps}
    kind, name, height_unit = height_of(views.plant(r))
    heights = level_of(views.plant(r), storages) if kind == "level" else storages
    columns: list[Column] = [(name, height_unit, heights), ("Full [%]", COUNT, 100 * SHARES[::-1])]
    columns += [(reading.study.steps[t].label, unit, views.figures(r, month)) for t, month in months.items()]
    title = display.label(f"{views.plant(r).name}: marginal value by month and {kind}", unit)
    note = "At the start of each step shown."
    if len(reading.today) > 1:
        note += " The other reservoirs are as full as this one."
    table = _without_units(display.table(title, columns, note=note))
    return marked_table(table, np.array([month.known for month in months.values()]).T)


def energy_by_step(views: Views) -> Table:
    reading, display = views.reading, views.display
    stored = reading.stored_gwh(reading.filled(SHARES)).sum(axis=1)
    rows = [reading.energy_marginals(t).at(stored) for t in views.year_of_steps]
    columns: list[Column] = [("Step", TEXT, [reading.study.steps[t].label for t in views.year_of_steps])]
    for n, gwh in enumerate(gwh_texts(stored)):
        columns.append((gwh, ENERGY_PRICE, [row.per_mwh[n] for row in rows]))
    title = display.label("Marginal value by total stored energy", ENERGY_PRICE)
    note = "At the start of each step, from all reservoirs empty to all full, with each as full as the others."
    table = _without_units(display.table(title, columns, note=note))
    return marked_table(table, np.array([row.known for row in rows]))


def _without_units(table: Table) -> Table:
    """For figures whose one unit is in the title."""
    figures = (replace(field, unit="") for field in table.fields[table.keys :])
    return replace(table, fields=(*table.fields[: table.keys], *figures))


def empty_and_full(views: Views) -> Table:
    reading, steps = views.reading, views.monthly_steps
    columns: list[Column] = [("Step", TEXT, [reading.study.steps[t].label for t in steps])]
    known = []
    for r in range(len(reading.today)):
        for label, others, end in (("empty", reading.grid.empty, 0), ("full", reading.grid.full, -1)):
            months = [reading.marginals(t, r, others) for t in steps]
            figures = [views.figures(r, month)[end] for month in months]
            columns.append((f"{views.plant(r).name}, {label}", views.unit(r), figures))
            known.append([month.known[end] for month in months])
    table = views.display.table(
        "Marginal value of energy", columns, note="With all reservoirs empty, and with all full."
    )
    return marked_table(table, np.array(known).T)


def listing(views: Views, monitor: Monitor) -> Table:
    reading = views.reading
    study, points = reading.study, reading.listed_points
    steps = min(len(study.steps), MOST_LISTED // len(points) + 1)
    targets = []
    for t in range(steps):
        monitor.advance("Finding target storages", t / steps)
        targets.append(reading.dispatches(t, points, monitor).dispatch.end[study.reservoirs])
    rows, names = reading.table()[: steps * len(points)], study.reservoir_names
    columns: list[Column] = [
        ("Step", TEXT, rows["start"]),
        *((f"{name} storage", STORAGE, rows[f"storage {name}"]) for name in names),
        ("Value", MONEY, rows["value"]),
        *((f"{name} marginal value", WATER_PRICE, rows[f"water_value {name}"]) for name in names),
        *((f"{name} target storage", STORAGE, target) for name, target in zip(names, np.hstack(targets), strict=True)),
        ("Accuracy", TEXT, np.where(rows["known"], "", UNKNOWN).tolist()),
    ]
    note = "A marginal value is the slope up to the next grid point; at full, from the one before."
    if not reading.fits_on_grid:
        note += " One reservoir varies at a time; the others are at today's storage."
    if steps < len(study.steps):
        note += f" Only the first {steps} steps are listed."
    keys = 1 + min(len(names), 3)
    return views.display.table("Values and target storages", columns, optional=["Accuracy"], note=note, keys=keys)
