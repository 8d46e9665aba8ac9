"""A plan beside what happened, as a report."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.lookback.variance import OPERATION, UNACCOUNTED
from hydrodss.planning.schedule_tables import level_of
from hydrodss.planning.stored_energy import charted_reservoirs
from hydrodss.project.answers import Review
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.reports.assumptions import footer
from hydrodss.reports.comparison.waterfall import waterfall_chart
from hydrodss.reports.display import COUNT, FLOW, GWH, LEVEL, MONEY, SHARE, STORAGE, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.charts import edges_of, height_of, range_traces
from hydrodss.reports.plan.money import NET_RESULT, STORED_CHANGE
from hydrodss.reports.plan.periods import period_text
from hydrodss.study.model.plants import Plant

DUE_WITHIN = 0.8  # of outcomes, between P10 and P90
FEWEST_MONTHS = 6  # from which to say anything of the ranges
NEGLIGIBLE = 0.005  # of the causes' sizes together
STEPS_BEYOND = 2  # that a chart shows after the period


def review_report(review: Review, project: Project) -> Report:
    plan, study = review.plan, review.plan.study
    display = Display.of(study, project.units)
    causes = review.tables["causes"]
    telling = causes["change"].abs() > NEGLIGIBLE * causes["change"].abs().sum() + 0.5
    shown = causes[telling | (causes["cause"] != UNACCOUNTED)]
    summary: list[Item] = [
        _headline(review, causes[telling], display),
        *_plant_tables(review.tables["plants"], display),
        *_level_charts(review, display),
    ]
    money = (
        waterfall_chart("Actual less planned, by cause", shown["cause"].tolist(), shown["change"].tolist(), display),
        _money_table(review, display),
        _causes_table(shown, display),
    )
    if review.revisions:
        summary.insert(1, _plans_table(review, project, display))
    sections = [Section("Plan and outcome", tuple(summary)), Section("Money", money)]
    if len(months := review.tables["months"]):
        sections.append(Section("Ranges", tuple(_range_items(months, display))))
    which = f"{1 + len(review.revisions)} plans in turn" if review.revisions else _standing(plan, project)
    return Report(
        title=f"{study.settings.name}: plan against outcome",
        subtitle=f"{period_text(review.start, review.end)} · {which}",
        sections=tuple(sections),
        notices=tuple(warning.message for warning in review.warnings),
        footer=footer(study, plan.training),
        logo=project.logo or b"",
    )


def _standing(plan: Plan, project: Project) -> str:
    return str(project.approval_of(plan) or f"The plan made {plan.made:%Y-%m-%d %H:%M}, not approved")


def _plans_table(review: Review, project: Project, display: Display) -> Table:
    rows = review.tables["plans"]
    columns: list[Column] = [
        ("In force", TEXT, list(map(period_text, rows["start"], rows["end"]))),
        ("Plan", TEXT, [_standing(plan, project) for plan in (review.plan, *review.revisions)]),
        ("Actual less planned", MONEY, rows["change"]),
    ]
    return display.table("Plans", display.rounded_money(columns), note="Each is held to its own days.")


def _headline(review: Review, causes: pd.DataFrame, display: Display) -> Text:
    plants, total = review.tables["plants"], review.tables["causes"]["change"].sum()
    known, weight = plants["actual_inflow"].notna(), review.plan.study.full_cascade_hk
    planned, actual = ((weight * plants[f"{side}_inflow"])[known].sum() for side in ("planned", "actual"))
    sentences = [f"Inflow was {actual / planned:.0%} of what the plan expected."] if planned > 0 else []
    if causes.empty:
        sentences.append("The money came out as planned.")
    else:
        ranked = causes.sort_values("change", key=abs, ascending=False)
        parts = [
            f"{cause.lower()} {'added' if change > 0 else 'cost'} {display.money(abs(change))}"
            for cause, change in ranked.to_numpy()
        ]
        way = "better" if total >= 0 else "worse"
        sentences.append(f"The result was {display.money(abs(total))} {way} than planned: {', '.join(parts)}.")
    return Text("", (" ".join(sentences),), "headline")


def _plant_tables(plants: pd.DataFrame, display: Display) -> list[Table]:
    def table(title: str, rows: pd.DataFrame, figures: list[tuple[str, str, str]], note: str = "") -> Table:
        columns: list[Column] = [("Plant", TEXT, rows["plant"])]
        for name, label, unit in figures:
            if rows[f"planned_{name}"].notna().any():
                columns += [(f"{label}, {side}", unit, rows[f"{side}_{name}"]) for side in ("planned", "actual")]
        return display.table(title, columns, note=note)

    lakes = plants[plants["reservoir"]]
    given = plants[plants[["actual_inflow", "actual_turbine", "actual_spill"]].notna().any(axis=1)]
    flows = [("inflow", "Inflow", FLOW), ("turbine", "Turbine flow", FLOW), ("spill", "Spill", FLOW)]
    note = (
        "A blank is unknown. Inflow that Actuals leaves blank comes from the water balance, and generation from curves."
    )
    tables = [
        table("Reservoirs at the end", lakes, [("end_level", "Level", LEVEL), ("end_storage", "Storage", STORAGE)]),
        table("Mean flows", given, [*flows, ("generation_gwh", "Generation", GWH)], note),
    ]
    return [each for each in tables if each.rows]


def _level_charts(review: Review, display: Display) -> list[Chart]:
    plans, actual, charts = (review.plan, *review.revisions), review.tables["storages"], []
    study = plans[-1].study
    for plant in (study.plants[p] for p in charted_reservoirs(study)):
        kind, _, unit = height_of(plant)
        storages = actual[f"storage {plant.name}"].to_numpy(float)
        heights = level_of(plant, storages) if kind == "level" else storages
        traces = []
        for plan in (each for each in plans if plant.name in each.study.reservoir_names):
            planned = _planned_traces(plan, plant, review.end, display)
            traces += planned if plan is plans[-1] else [replace(planned[-1], name="Earlier plan", colour=GREY)]
        days, figures = actual["day"].tolist(), display.convert(heights, unit)
        traces.append(Trace("Actual", days, figures, "line", 3))
        last = np.flatnonzero(np.isfinite(figures))[-1:]  # a reading alone makes no line
        traces.append(Trace("", [days[n] for n in last], figures[last], "points", 3))
        charts.append(Chart(display.label(plant.name, unit), "Date", display.unit(unit), tuple(traces), small=True))
    return charts


def _planned_traces(plan: Plan, plant: Plant, end: date, display: Display) -> list[Trace]:
    """Its range, and then its course."""
    (kind, _, unit), steps = height_of(plant), plan.study.steps
    count = min(sum(step.start < end for step in steps) + STEPS_BEYOND, len(steps))
    edges, rows = edges_of(plan.study)[: count + 1], plan.tables["plants"]
    rows = rows[rows["plant"] == plant.name][:count]
    start, traces = rows[f"start_{kind}"].iloc[0], []
    if "ranges" in plan.tables:
        ranges = plan.tables["ranges"][plan.tables["ranges"]["start"] < edges[-1]]
        traces += range_traces(ranges, f"end_{kind}", plant.name, edges, float(display.convert(1, unit)), start)[:1]
    return [*traces, Trace("Plan", edges, display.convert([start, *rows[f"end_{kind}"]], unit), "dashed", 0)]


def _money_table(review: Review, display: Display) -> Table:
    money = review.tables["money"]
    columns: list[Column] = [("", TEXT, ["Planned", "Actual", "Difference"])]
    titles = {"cash": "Cash", "penalties": "Penalties", "stored_change": STORED_CHANGE, "net": NET_RESULT}
    columns += [(title, MONEY, [*money[name], money[name][1] - money[name][0]]) for name, title in titles.items()]
    note = (
        "Both are the model's figures, for the planned and for the actual flows; they are not the accounts. Stored "
        "water is valued by the plan's water values."
    )
    return display.table("Money", display.rounded_money(columns), ["Penalties"], note=note, totals=1)


def _causes_table(causes: pd.DataFrame, display: Display) -> Table:
    columns: list[Column] = [("Cause", TEXT, causes["cause"]), ("Actual less planned", MONEY, causes["change"])]
    note = (
        "An operator who follows the plan's water values meets first the actual inflows, then the prices, then the "
        f"loads; one that is not given counts as planned. {OPERATION} is what the real releases made against that. "
        f"{UNACCOUNTED} is the difference between the measured storages and those that the flows lead to."
    )
    return display.table("By cause", display.rounded_money(columns), note=note)


def _range_items(months: pd.DataFrame, display: Display) -> list[Item]:
    within = months["within"].astype(bool)
    count, share = months["start"].nunique(), within.mean()
    text = f"{within.sum()} of {len(months)} end storages lay within their plan's range; eight in ten should."
    # Two standard errors, counting each month once: a month's reservoirs rise and fall together.
    doubt = 2 * np.sqrt(DUE_WITHIN * (1 - DUE_WITHIN) / count)
    if count < FEWEST_MONTHS:
        text += f" It takes {FEWEST_MONTHS} plans or more to judge by."
    elif share < DUE_WITHIN - doubt:
        text += " That is too few for chance: the ranges are too narrow, or the plans were not followed."
    else:
        text += " That is in keeping with the ranges."
    below, above = ~within & (months["actual"] < months["p10"]), ~within & (months["actual"] > months["p90"])
    sums = pd.DataFrame({"all": 1, "below": below, "within": within, "above": above}).groupby(months["plant"]).sum()
    by_plant: list[Column] = [
        ("Plant", TEXT, sums.index),
        ("Plans", COUNT, sums["all"]),
        ("Below P10", COUNT, sums["below"]),
        ("Above P90", COUNT, sums["above"]),
        ("Within", SHARE, sums["within"] / sums["all"]),
    ]
    by_month: list[Column] = [("Plan from", TEXT, months["start"]), ("Plant", TEXT, months["plant"])]
    by_month += [(name.capitalize(), STORAGE, months[name]) for name in ("p10", "p50", "p90", "actual")]
    by_month.append(("Lay", TEXT, np.select([below, above], ["below", "above"], "within").tolist()))
    return [
        Text("", (text,)),
        display.table("How often the end storage lay within its range", by_plant),
        display.table("End storage, plan by plan", by_month, keys=2),
    ]
