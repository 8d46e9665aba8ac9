"""The backtest as a report. Page one has the verdict, the figures behind it, and how the test was made."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrodss.lookback.record import yearly_error
from hydrodss.project.answers import ACTUAL, ACTUAL_YEARS, FLOWS_ALONE, FORESIGHT, MEAN_ONLY, POLICY, RECORD, Backtest
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import footer
from hydrodss.reports.backtest import charts
from hydrodss.reports.backtest.charts import NAMES, year_labels
from hydrodss.reports.display import COUNT, GWH, MONEY, SHARE, TEXT, Column, Display
from hydrodss.reports.model import Item, Report, Section, Table, Text
from hydrodss.reports.plan.periods import period_text

DRIEST_SHOWN = 5
DRY_SHARE = 5  # one year in so many counts as dry
NOTICED = 0.01  # of the difference between strategies
MUCH = 0.2  # of a margin
ALIKE = 1e-6  # of the yearly value


@dataclass(frozen=True)
class _Margin:
    """What the water values earn a year over a rival, in the same years."""

    mean: float
    error: float  # half its 95% interval
    years: int

    @classmethod
    def over(cls, backtest: Backtest, run: str, rival: str) -> "_Margin":
        own, other = (backtest.rows("years", run, name)["value"].to_numpy() for name in (POLICY, rival))
        gains = np.where(np.abs(own - other) > ALIKE * np.abs(own).mean(), own - other, 0.0)
        return cls(float((own - other).mean()) if gains.any() else 0.0, yearly_error(gains), len(gains))

    def against(self, rival: str, display: Display) -> str:
        if not self.mean:
            return f"the same as {rival}"
        text = f"{display.money(abs(self.mean))} a year {'more' if self.mean > 0 else 'less'} than {rival}"
        return text if abs(self.mean) > self.error else f"{text}, which is within what chance could give"


def backtest_report(backtest: Backtest, project: Project, out_of_date: bool = False) -> Report:
    study, display = backtest.study, Display.of(backtest.study, project.units)
    years = backtest.rows("years", RECORD)
    verdict: list[Item] = [_headline(backtest, display), _strategies(backtest, RECORD, display)]
    if backtest.actual_run == ACTUAL_YEARS:
        verdict.append(_strategies(backtest, ACTUAL_YEARS, display))
    verdict += [*charts.page_one(backtest, display), _fairness(backtest)]
    sections = [
        Section("Verdict", tuple(verdict)),
        Section("Dry years", (_driest(backtest, display), *charts.droughts(backtest, display))),
    ]
    if backtest.yearly_value[ACTUAL] is not None:
        sections.append(Section("Real operation", tuple(charts.real_operation(backtest, display))))
    sections += [
        Section("Inflow ranges", _ranges(backtest, display)),
        Section("Method", (_method(backtest),)),
        Section(
            "Year by year", tuple(_by_year(backtest, run, display) for run in backtest.tables["years"]["run"].unique())
        ),
        Section("Steps", (_by_step(backtest, display),), printed=False),
    ]
    notices = ["OUT OF DATE: the inputs, the actuals or the water values have changed since this backtest was run."]
    return Report(
        title=f"{study.settings.name}: backtest",
        subtitle=f"{len(years)} years of the record, {period_text(years['start'].iloc[0], years['end'].iloc[-1])}",
        sections=tuple(sections),
        notices=(*(notices if out_of_date else ()), *(warning.message for warning in backtest.warnings)),
        out_of_date=out_of_date,
        footer=footer(study, None if out_of_date else project.training),
        logo=project.logo or b"",
    )


def _headline(backtest: Backtest, display: Display) -> Text:
    mean, foresight = (_Margin.over(backtest, RECORD, rival) for rival in (MEAN_ONLY, FORESIGHT))
    text = f"Over {mean.years} years, the water values earn {mean.against('planning on the mean', display)}."
    text += _of_penalties(backtest, RECORD, MEAN_ONLY, mean, display) + _in_dry_years(backtest, display)
    if foresight.mean < 0:
        text += f" Knowing every inflow beforehand would add {display.money(abs(foresight.mean))} a year"
        if mean.mean > 0:
            text += f": the water values get {mean.mean / (mean.mean - foresight.mean):.0%} of the way there"
        text += "."
    if FLOWS_ALONE in backtest.yearly_value:
        blind = _Margin.over(backtest, RECORD, FLOWS_ALONE)
        text += f" They earn {blind.against('they would without the indicators', display)}."
    paragraphs = [text]
    if backtest.yearly_value[ACTUAL] is not None:
        real = _Margin.over(backtest, backtest.actual_run, ACTUAL)
        period = f"{real.years} years that have" if real.years > 1 else "one year that has"
        paragraphs.append(f"In the {period} actuals, they earn {real.against('the real operation', display)}.")
        paragraphs[-1] += _of_penalties(backtest, backtest.actual_run, ACTUAL, real, display)
    return Text("", tuple(paragraphs), "headline")


def _of_penalties(backtest: Backtest, run: str, rival: str, margin: _Margin, display: Display) -> str:
    """Penalties rank limits, and nobody pays them, so a margin that is made of them must say so."""
    own, other = (backtest.rows("years", run, name)["penalties"].mean() for name in (POLICY, rival))
    if not margin.mean or (own - other) / margin.mean < MUCH:
        return ""
    return f" Penalties for missed limits, which are not cash, account for {display.money(abs(own - other))}."


def _in_dry_years(backtest: Backtest, display: Display) -> str:
    """Hedging costs a little in most years and pays in a few, which a mean hides."""
    own, rival = (backtest.rows("years", RECORD, name).reset_index(drop=True) for name in (POLICY, MEAN_ONLY))
    count, gains = len(own) // DRY_SHARE, own["value"] - rival["value"]
    if count < 2 or gains.abs().max() <= ALIKE * own["value"].abs().mean():
        return ""
    gain = gains[own["inflow_gwh"].nsmallest(count).index].mean()
    return f" In the {count} driest years they earn {display.money(abs(gain))} a year {'more' if gain > 0 else 'less'}."


def _strategies(backtest: Backtest, run: str, display: Display) -> Table:
    rows = backtest.tables["years"][backtest.tables["years"]["run"] == run]
    by_strategy = rows.groupby("strategy", sort=False)
    means = by_strategy.mean(numeric_only=True).sort_values("value", ascending=False)
    margins = [None if name == POLICY else _Margin.over(backtest, run, name) for name in means.index]
    spread = means["value"].max() - means["value"].min()
    columns: list[Column] = [
        ("Run by", TEXT, [NAMES[name] for name in means.index]),
        ("Value", MONEY, means["value"]),
        ("Of it, penalties", MONEY, means["penalties"].where(means["penalties"].abs() > NOTICED * spread, 0.0)),
        ("Against water values", MONEY, [-each.mean if each else np.nan for each in margins]),
        ("95% within ±", MONEY, [each.error if each else np.nan for each in margins]),
        ("Worst year", MONEY, by_strategy["value"].min()[means.index]),
        ("Hydro", GWH, means["hydro_gwh"]),
        ("Thermal", GWH, means["thermal_gwh"]),
        ("Spilled", GWH, means["spill_gwh"]),
        ("Not served", GWH, means["unserved_gwh"]),
    ]
    labels = year_labels(backtest.rows("years", run))
    title = f"A mean year, {labels[0]} to {labels[-1]}" + (", from the real storages" if run == ACTUAL_YEARS else "")
    note = "Value is cash less penalties, with the change in the worth of stored water." if run == RECORD else ""
    if note and (means["value"] < 0).all():
        note += " It is negative because serving the load costs more than sales bring: nearer zero is better."
    return display.table(
        title, display.rounded_money(columns), ["Of it, penalties", "Thermal", "Not served", "95% within ±"], note=note
    )


def _ranges(backtest: Backtest, display: Display) -> tuple[Table, ...]:
    rows = backtest.tables.get("ranges")
    if rows is None or not (rows["p90"] > rows["p10"]).any():
        return ()
    rows = rows.assign(below=rows["inflow_gwh"] < rows["p10"], above=rows["inflow_gwh"] > rows["p90"])
    shares = rows.groupby("months")[["below", "above"]].mean()
    columns: list[Column] = [
        (
            "Energy inflow of the next",
            TEXT,
            ["month" if months == 1 else f"{months} months" for months in shares.index],
        ),
        ("Times tried", COUNT, rows.groupby("months").size()),
        ("Below P10", SHARE, shares["below"]),
        ("Within P10 to P90", SHARE, 1 - shares["below"] - shares["above"]),
        ("Above P90", SHARE, shares["above"]),
    ]
    note = "From the start of each month. Eight in ten should fall within; fewer, and the model is too sure of itself."
    return (display.table("The model's ranges, against what came", columns, note=note),)


def _fairness(backtest: Backtest) -> Text:
    title = "How fair the test is"
    if backtest.held_out:
        text = (
            f"The record was cut into {backtest.held_out} parts, and each was run by water values that were learned "
            "without it. So was planning on the mean. Neither had seen the years that it met."
        )
        return Text(title, (text,), "good")
    if backtest.trained_on_record:
        text = (
            "The water values were learned from these same years, which flatters them. For a fair test, hold each "
            "part of the record out in turn: tick Hold out in the window, or leave out --no-hold-out."
        )
        return Text(title, (text,), "doubt")
    text = (
        "The water values were learned from the study's own Statistics or Scenarios, and not from Inflow history. "
        "The test is independent unless those were taken from these years."
    )
    return Text(title, (text,))


def _method(backtest: Backtest) -> Text:
    seen = f"up to {backtest.years_foreseen} years of inflow" if backtest.years_foreseen else "every inflow"
    paragraphs = [
        "Every year has today's plants and a normal year's loads, prices and limits, with no forecast, outage or dated "
        "limit. Only the inflows are the record's; prices follow them only through Price link. Storages carry over "
        "from each step to the next, through all the years.",
        "The water values are those of a normal year that repeats, learned by the project's method. Each step is "
        "dispatched knowing its own inflow and nothing later, and the regime is judged from what is known so far. "
        "Planning on the mean does the same with water values that take the mean inflow for certain.",
        f"Perfect foresight knows {seen} beforehand, so nobody could reach it. It shows how much is left to gain.",
        "All are valued alike and without discounting. Water that a year leaves or takes is valued by the same water "
        "values for all, so emptying the lakes earns nothing. The ± allows for years that hang together, as they do "
        "where reservoirs carry water over.",
    ]
    if backtest.yearly_value[ACTUAL] is not None:
        paragraphs.append(
            "The real operation is the storage reservoirs' actual releases, in that same normal year's system and "
            "shaped as well as possible within each step. The operators met other prices, loads, outages and limits, "
            "and did not know the step's inflow, so some of the difference was never theirs to gain."
        )
    return Text("", tuple(paragraphs))


def _by_strategy(backtest: Backtest, run: str, column: str) -> pd.DataFrame:
    rows = backtest.tables["years"][backtest.tables["years"]["run"] == run]
    return pd.DataFrame({name: each[column].to_numpy() for name, each in rows.groupby("strategy", sort=False)})


def _driest(backtest: Backtest, display: Display) -> Table:
    years = backtest.rows("years", RECORD).reset_index(drop=True)
    dry = years["inflow_gwh"].nsmallest(DRIEST_SHOWN).index
    columns: list[Column] = [
        ("Year", TEXT, [year_labels(years)[n] for n in dry]),
        ("Inflow, of the mean", SHARE, years["inflow_gwh"][dry] / (years["inflow_gwh"].mean() or np.nan)),
    ]
    optional = []
    for column, label, unit in (
        ("value", "Value", MONEY),
        ("lowest_gwh", "Lowest store", GWH),
        ("unserved_gwh", "Not served", GWH),
    ):
        figures = _by_strategy(backtest, RECORD, column).loc[dry]
        columns += [(f"{label}: {NAMES[name].lower()}", unit, figures[name]) for name in (POLICY, MEAN_ONLY)]
        if not figures[[POLICY, MEAN_ONLY]].to_numpy().round(6).any():
            optional += [title for title, *_ in columns[-2:]]
    return display.table("The driest years", display.rounded_money(columns), optional)


def _by_year(backtest: Backtest, run: str, display: Display) -> Table:
    years, values = backtest.rows("years", run), _by_strategy(backtest, run, "value")
    columns: list[Column] = [("Year", TEXT, year_labels(years)), ("Inflow", GWH, years["inflow_gwh"])]
    columns += [(NAMES[name], MONEY, values[name]) for name in values]
    columns += [
        ("Lowest store", GWH, years["lowest_gwh"]),
        ("Spilled", GWH, years["spill_gwh"]),
        ("Not served", GWH, years["unserved_gwh"]),
    ]
    title = "Each year's value" + (", from the real storages" if run == ACTUAL_YEARS else "")
    note = "The energies are the water values'. Foresight may lose in one year what it more than gains in others."
    return display.table(title, display.rounded_money(columns), ["Spilled", "Not served"], note=note)


def _by_step(backtest: Backtest, display: Display) -> Table:
    steps = backtest.tables["steps"][backtest.tables["steps"]["run"] == RECORD]
    columns: list[Column] = [("Step", TEXT, backtest.rows("steps", RECORD)["start"])]
    columns += [(NAMES[name], GWH, rows["stored_gwh"]) for name, rows in steps.groupby("strategy", sort=False)]
    return display.table("Stored energy at each step's end", columns)
