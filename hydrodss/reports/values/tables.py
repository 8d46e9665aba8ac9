"""Water values as tables."""

from dataclasses import replace
from typing import Literal

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.planning.schedule_tables import level_of
from hydrodss.progress import Monitor
from hydrodss.reports.display import (
    COUNT,
    ENERGY_PRICE,
    GWH,
    LEVEL,
    MIXED,
    MONEY,
    SHARE,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
)
from hydrodss.reports.model import Field, Table, Text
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
    if views.plant(r) is None:
        words.append("It is better kept than used where it would earn less than this, after the cost of running.")
    elif views.unit(r) == ENERGY_PRICE:
        words.append("Where energy fetches less than this, the water is better kept, unless a limit calls for it.")
    if not reading.is_today_known:
        words.append(UNKNOWN_TODAY)
    tone: Literal["plain", "doubt"] = "plain" if reading.is_today_known else "doubt"
    return Text(
        f"{views.name(r)}'s {'water' if views.plant(r) else 'stock'} is worth {figure} {unit} today",
        (" ".join(words),),
        tone,
    )


def today(views: Views) -> list[Table]:
    return [table for table in (_water_today(views), _stocks_today(views)) if table.rows]


def _stocks_today(views: Views) -> Table:
    reading = views.reading
    others = [r for r in range(len(reading.today)) if views.plant(r) is None]
    stocks = [reading.stock(r) for r in others]
    columns: list[Column] = [
        ("Stock", TEXT, [stock.name for stock in stocks]),
        ("Unit", TEXT, [views.display.unit(stock.unit) for stock in stocks]),
        ("Holds", MIXED, reading.today[others]),
        ("Full", SHARE, _share_full(views)[others]),
        ("Value as energy", ENERGY_PRICE, reading.planned[others] / [stock.mwh for stock in stocks]),
        (f"Value [{views.display.currency} per unit]", MIXED, reading.planned[others]),
    ]
    table = views.display.table("Other stocks today", columns)
    return marked_table(table, np.full((len(table.rows), 2), reading.is_today_known))


def _water_today(views: Views) -> Table:
    reading, study = views.reading, views.reading.study
    order = ranked(study)[: len(study.reservoirs)]
    gwh = reading.stored_gwh(reading.today[None])[0]
    room = reading.stored_gwh(reading.grid.full[None])[0]
    per_mwh = reading.planned / reading.mwh_per_volume(0, reading.today[None])[0]
    levels = np.array([level_of(study.plants[p], study.plants[p].start_storage) for p in study.reservoirs])
    has_total = len(order) > 1 and room.sum() > 0

    def listed(figures: Floats, total: float = np.nan) -> list[float]:
        return [*figures[order], total] if has_total else list(figures[order])

    names = [views.name(r) for r in order]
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
    storages = reading.filled(SHARES[::-1], r)[:, r]
    months = {t: reading.marginals_together(t, r).at(storages) for t in views.monthly_steps}
    name, height_unit, heights = views.height(r, storages)
    columns: list[Column] = [(name, height_unit, heights), ("Full [%]", COUNT, 100 * SHARES[::-1])]
    columns += [(reading.study.steps[t].label, unit, views.figures(r, month)) for t, month in months.items()]
    title = display.label(f"{views.name(r)}: marginal value by month and {name.lower()}", unit)
    note = "At the start of each step shown."
    if len(reading.like(r)) > 1:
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
        for label, share, end in (("empty", 0, 0), ("full", 1, -1)):
            months = [reading.marginals(t, r, reading.filled(np.array(share), r)) for t in steps]
            figures = [views.figures(r, month)[end] for month in months]
            columns.append((f"{views.name(r)}, {label}", views.unit(r), figures))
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
        targets.append(reading.dispatches(t, points, monitor).dispatch.end_stocks[study.carried])
    rows, stocks = reading.table()[: steps * len(points)], [study.stocks[k] for k in study.carried]
    columns: list[Column] = [
        ("Step", TEXT, rows["start"]),
        *((f"{each.name} storage", each.unit, rows[f"storage {each.name}"]) for each in stocks),
        ("Value", MONEY, rows["value"]),
        *((f"{each.name} marginal value", each.price_unit, rows[f"water_value {each.name}"]) for each in stocks),
        *(
            (f"{each.name} target storage", each.unit, ends)
            for each, ends in zip(stocks, np.hstack(targets), strict=True)
        ),
        ("Accuracy", TEXT, np.where(rows["known"], "", UNKNOWN).tolist()),
    ]
    note = "A marginal value is the slope up to the next grid point; at full, from the one before."
    if not reading.fits_on_grid:
        note += " One reservoir varies at a time; the others are at today's storage."
    if steps < len(study.steps):
        note += f" Only the first {steps} steps are listed."
    keys = 1 + min(len(stocks), 3)
    return views.display.table("Values and target storages", columns, optional=["Accuracy"], note=note, keys=keys)
