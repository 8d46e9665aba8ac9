"""The units on the control room's sheet: each one's hours as a bar, and what to start and stop."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.reports.display import COUNT, MONEY, MW, TEXT, Column
from hydrodss.reports.hourly.figures import Shown
from hydrodss.reports.model import Field, Table, Text

SMALL_UNIT = 20  # MW: up to here its output is shown with a decimal


def has_units(shown: Shown) -> bool:
    return "units" in shown.schedule.tables and bool(shown.schedule.study.units)


def _switches(shown: Shown) -> tuple[Flags, Flags, Flags]:
    """Each [period, unit]: whether it runs, starts and stops."""
    on = shown.by_period("units", "running") > 0
    units = shown.schedule.study.units
    first = [now if unit.running is None else unit.running for unit, now in zip(units, on[0], strict=True)]
    before = np.vstack([first, on[:-1]])
    return on, on & ~before, before & ~on


def search_text(shown: Shown) -> Iterator[Text]:
    schedule, display = shown.schedule, shown.display
    if has_units(shown):
        count, cost = _switches(shown)[1].sum(), shown.by_period("units", "start_cost").sum()
        starts = f"There {'is 1 start' if count == 1 else f'are {count:,} starts'}, for {display.money(cost)}."
        starts = starts if count else "None has to start."
        share = max(np.ceil(1e4 * schedule.gap_share) / 100, 0.01)
        gap = f"{display.money(np.ceil(schedule.gap))}, which is within {share:.2f}% of what their energy is worth"
        yield Text("Units", (f"{starts} At these heads, no other choice of units gains more than {gap}.",))
    elif schedule.gap:
        yield Text(
            "", (f"The search ended at its limit. The best may gain {display.money(schedule.gap)} more.",), "doubt"
        )


def units_summary(shown: Shown) -> Table:
    on, starts, _ = _switches(shown)
    rows = shown.schedule.tables["units"].head(on.shape[1])
    hours = shown.hours @ on
    mean = shown.hours @ shown.by_period("units", "generation_mw") / np.where(hours > 0, hours, np.nan)
    columns: list[Column] = [
        ("Unit", TEXT, rows["unit"]),
        ("Plant", TEXT, rows["plant"]),
        ("Hours run", COUNT, hours),
        ("Mean while running", MW, mean),
        ("Starts", COUNT, starts.sum(axis=0)),
        ("Start costs", MONEY, shown.by_period("units", "start_cost").sum(axis=0)),
    ]
    return shown.display.table("Units", columns)


def unit_bars(shown: Shown, day: date) -> Table:
    own, units = shown.periods_on(day), shown.schedule.study.units
    mw = np.where(_switches(shown)[0], shown.by_period("units", "generation_mw"), np.nan)[own]
    digits = int(min(unit.most for unit in units) <= SMALL_UNIT)
    fields = (Field(f"{shown.edges[t]:%H}", digits=digits) for t in own)
    rows = [
        (unit.name, *(None if np.isnan(x) else x for x in each))
        for unit, each in zip(units, mw.T.tolist(), strict=True)
    ]
    note = "A blank is a unit that stands." + " A pump's MW are negative." * any(unit.pumps for unit in units)
    return Table(f"Units, from each hour [{MW}]", (Field("Unit"), *fields), rows, note, bars=True)


def starts_and_stops(shown: Shown, day: date) -> Table:
    _, starts, stops = _switches(shown)
    names = np.array([unit.name for unit in shown.schedule.study.units])
    own = [t for t in shown.periods_on(day) if starts[t].any() or stops[t].any()]
    columns: list[Column] = [
        ("At", TEXT, [shown.hours_text(t).partition("–")[0] for t in own]),
        ("Start", TEXT, [", ".join(names[starts[t]]) for t in own]),
        ("Stop", TEXT, [", ".join(names[stops[t]]) for t in own]),
    ]
    return replace(shown.display.table("Starts and stops", columns), empty="No unit starts or stops.")


def reserve_columns(shown: Shown, own: list[int]) -> Iterator[Column]:
    """What is held, wherever some is asked for."""
    for way in ("up", "down") if has_units(shown) else ():
        held, asked = (shown.by_period("reserves", f"{name}{way}_mw")[own] for name in ("", "asked_"))
        for a, area in enumerate(shown.schedule.study.power.areas):
            if asked[:, a].any():
                yield f"{area.name} reserve {way}" if area.name else f"Reserve {way}", MW, held[:, a]
