"""The desk's bids: what they sell at the forecast, each hour's steps, and the matrix of hours by prices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrodss.inputs.in_force import running
from hydrodss.inputs.readings import is_of_today
from hydrodss.project.hourly import Bids, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.reports import assumptions
from hydrodss.reports.display import COUNT, ENERGY_PRICE, MW, TEXT, Column, Display
from hydrodss.reports.hourly.figures import day_name
from hydrodss.reports.hourly.report import fix_text
from hydrodss.reports.model import Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.study.model.clock import midnight, moment_text

SUMMARY = "Summary"
SHOWN_RANGE = 2.0  # a chart's prices run to this many times the day's highest


def bids_report(bids: Bids, project: Project) -> Report:
    project = running(project)
    study, display = bids.study, Display.of(bids.study, project.units)
    retrained = project.training is not None and project.training != bids.training
    out_of_date = retrained or not (is_of_today(study, project) and bids.keeps_to(project.result(HourlySchedule)))
    markets = [market.name for market in study.power.markets]
    summary = tuple(_summary(bids, display))
    sections = [
        Section(SUMMARY, summary, on_paper=summary[:-1]),
        *(Section(f"Bids, {name}", (_steps(bids, name, display),), own_page=True) for name in markets),
        *(Section(f"{name} matrix", (_matrix(bids, name, display),), printed=False) for name in markets),
        Section("All points", (_points(bids, display),), printed=False),
    ]
    notices = [warning.message for warning in bids.warnings]
    if out_of_date:
        notices.insert(0, "OUT OF DATE: the inputs, water values or fixes have changed since these bids were made.")
    return Report(
        title=f"{study.settings.name}: bids",
        subtitle=f"For {day_name(bids.day)} {bids.day.year} · made {moment_text(bids.made)}",
        sections=tuple(sections),
        notices=tuple(notices),
        out_of_date=out_of_date or project.policy_status == "out of date",
        footer=assumptions.footer(study, bids.training),
        logo=project.logo or b"",
    )


def _of(bids: Bids, table: str, market: str) -> pd.DataFrame:
    rows = bids.tables[table]
    return rows[rows["market"] == market]


def _price_field(bids: Bids, title: str = "", unit: str = "") -> Field:
    """With the decimals of the tick."""
    return Field(title, unit, len(f"{bids.rules.tick:.6f}".rstrip("0").partition(".")[2]))


def _hour_names(hours: pd.DataFrame) -> list[str]:
    return [
        f"{start:%H:%M}{' again' * again}"
        for start, again in zip(hours["start"], hours["start"].duplicated(), strict=True)
    ]


def _summary(bids: Bids, display: Display) -> Iterator[Item]:
    hours, rules = bids.tables["hours"], bids.rules
    sold, bought = (display.text((sign * hours["mw"]).clip(lower=0).sum(), "MWh") for sign in (1, -1))
    trade = f"sell {sold}" + f" and buy {bought}" * bool((hours["mw"] < 0).any())
    cash = float(hours["mw"] @ hours["price"])
    net = f"{'earns' if cash >= 0 else 'costs'} {display.money(abs(cash))}"
    yield Text("", (f"At the forecast's prices these bids {trade}, which {net} before fees.",), "headline")
    tick = _price_field(bids)
    span = f"from {tick.text(bids.floor)} to {tick.text(bids.cap)} {display.unit(ENERGY_PRICE)}"
    terms = f"Each hour has up to {rules.points} points, {span} in ticks of {tick.text(rules.tick)}."
    yield Text("", (f"{terms} At a price, the last point at or under it counts. Negative MW are purchases.",))
    if held := [fix for fix in bids.fixes if fix.start.date() <= bids.day and fix.end > midnight(bids.day)]:
        yield Text("Fixed by hand, at every price", tuple(f"{fix_text(fix, display)}." for fix in held))
    for market in bids.study.power.markets:
        yield _chart(bids, market.name, display)
    columns: list[Column] = [("Hour from", TEXT, _hour_names(_of(bids, "hours", bids.study.power.markets[0].name)))]
    for market in bids.study.power.markets:
        own = _of(bids, "hours", market.name)
        columns += [(f"{market.name} price", ENERGY_PRICE, own["price"]), (f"{market.name} sale", MW, own["mw"])]
    yield display.table("At the forecast", columns, whole=True)


def _chart(bids: Bids, market: str, display: Display) -> Chart:
    """Of the cheapest hour, the middle one and the dearest."""
    hours, points = _of(bids, "hours", market), _of(bids, "points", market)
    names, order = _hour_names(hours), np.argsort(hours["price"].to_numpy(), kind="stable")
    reach = SHOWN_RANGE * (hours["price"].abs().max() or bids.cap)
    least, most = max(bids.floor, -reach / 4 + min(hours["price"].min(), 0)), min(bids.cap, reach)
    traces = []
    for colour, n in enumerate(sorted(set(order[[0, len(order) // 2, -1]].tolist()))):
        hour = hours.iloc[n]
        own = points[points["hour"] == hour["hour"]]
        edges = np.append(own["price"], most).clip(least, most)
        traces.append(Trace(names[n], edges, own["mw"].to_numpy(float), "steps", colour))
        traces.append(Trace("", [hour["price"]], np.array([hour["mw"]]), "points", colour))
    title = f"{market}: three of the hours; a dot marks the forecast"
    return Chart(title, display.label("Price", ENERGY_PRICE), f"Offered [{MW}]", tuple(traces))


def _steps(bids: Bids, market: str, display: Display) -> Table:
    hours, price, mw = _of(bids, "hours", market), _price_field(bids), Field("", digits=1)
    steps = [
        ";  ".join(f"{mw.text(point.mw)} from {price.text(point.price)}" for point in own.itertuples())
        for _, own in _of(bids, "points", market).groupby("hour")
    ]
    columns: list[Column] = [
        ("Hour from", TEXT, _hour_names(hours)),
        ("Forecast", ENERGY_PRICE, hours["price"]),
        ("Sold at that", MW, hours["mw"]),
        ("MW, and the price from which they are offered", TEXT, steps),
    ]
    return display.table(market, columns)


def _matrix(bids: Bids, market: str, display: Display) -> Table:
    grid = _of(bids, "points", market).pivot(index="hour", columns="price", values="mw").ffill(axis=1)
    fields = (Field(_price_field(bids).text(price), digits=1) for price in grid.columns)
    rows = [
        (name, *mws)
        for name, mws in zip(_hour_names(_of(bids, "hours", market)), grid.to_numpy().tolist(), strict=True)
    ]
    note = f"MW offered from each price, in {display.unit(ENERGY_PRICE)}, up to the next."
    return Table(f"{market} matrix", (Field("Hour from"), *fields), rows, note)


def _points(bids: Bids, display: Display) -> Table:
    points = bids.tables["points"]
    columns: list[Column] = [
        ("Market", TEXT, points["market"]),
        ("Hour", COUNT, points["hour"]),
        ("From", TEXT, [start.to_pydatetime() for start in points["start"]]),
        ("Offered", MW, points["mw"]),
        ("Price", ENERGY_PRICE, points["price"]),
    ]
    table = display.table("Points", columns, keys=3)
    return replace(table, fields=(*table.fields[:-1], _price_field(bids, "Price", display.unit(ENERGY_PRICE))))
