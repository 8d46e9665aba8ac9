"""Cases side by side, as a report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.book import NOTES
from hydrodss.cells.problems import Place, Problem, fold, refusal
from hydrodss.cells.reading import shown
from hydrodss.inputs.overlay.book import DECLARED
from hydrodss.inputs.overlay.table import SheetTable
from hydrodss.project.case import Case, CaseResult
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import footer
from hydrodss.reports.cases import plans as side_by_side
from hydrodss.reports.comparison.waterfall import waterfall_chart
from hydrodss.reports.display import MONEY, TEXT, Column, Display
from hydrodss.reports.errors import as_known, known_money, with_error, without_padding
from hydrodss.reports.model import Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import period_text
from hydrodss.whatif.cases import ADAPTING, BASE, LATE

MOST_SPELLED = 4  # rows of a sheet that are written out


def cases_report(project: Project, names: Sequence[str] | None = None) -> Report:
    """Of all the cases, or of those named. One that is out of date keeps only its last gain."""
    cases = project.cases if names is None else tuple(map(project.case_named, names))
    if not cases:
        raise refusal("Cases", "There are no cases yet. Add one first.")
    study, display = project.study, Display.of(project.study, project.units)
    current = {case.name: case.result for case in cases if case.result and project.case_status(case) == "done"}
    stale = [case.name for case in cases if case.result and case.name not in current]
    summary: list[Item] = [_headline(current, display)] if current else []
    summary.append(_gains(cases, current, display))
    sections = []
    if current:
        plans = {BASE: next(iter(current.values())).base} | {name: each.plan for name, each in current.items()}
        if len(current) > 1:
            summary.insert(1, _gain_chart(current, display))
        summary += [side_by_side.money_table(plans, display), side_by_side.chances_table(plans, display)]
        sections += [
            Section("Levels and releases", tuple(side_by_side.reservoir_items(plans, study, display))),
            Section("Causes", tuple(_causes(current, display))),
        ]
    notices = [f"{case.name} could not be run. {case.failure}" for case in cases if case.failure]
    if stale:
        notices.append(f"OUT OF DATE: the base or the changes have moved on since the last run of {', '.join(stale)}.")
    sections = [Section("Side by side", tuple(summary)), *sections, Section("Changes", tuple(_changes(cases)))]
    return Report(
        title=f"{study.settings.name}: cases side by side",
        subtitle=period_text(study.steps[0].start, study.steps[-1].end),
        sections=tuple(section for section in sections if section.items),
        notices=tuple(notices),
        out_of_date=bool(stale),
        footer=footer(study, project.training),
        logo=project.logo or b"",
    )


def _headline(results: dict[str, CaseResult], display: Display) -> Text:
    def sentence(name: str) -> str:
        gain, yearly = results[name].gain, results[name].yearly_gain
        if abs(gain.mean) <= gain.error:
            text = f"{name} cannot be told from the base"
        else:
            verb = "gains" if gain.mean > 0 else "loses"
            text = f"{name} {verb} {with_error(gain.mean, gain.error, display)}"
        if yearly:
            way = "more" if yearly.mean >= 0 else "less"
            text += f", and earns {known_money(abs(yearly.mean), yearly.error, display)} {way} in a normal year"
        return f"{text}."

    ranked = sorted(results, key=lambda name: -results[name].gain.mean)
    if len(ranked) <= 3:
        return Text("", (" ".join(map(sentence, ranked)),), "headline")
    return Text("", (f"Best of {len(ranked)}: {sentence(ranked[0])} Worst: {sentence(ranked[-1])}",), "headline")


def _gains(cases: Sequence[Case], current: dict[str, CaseResult], display: Display) -> Table:
    def state(case: Case) -> str:
        if case.name in current:
            return "See its warnings" if current[case.name].warnings else ""
        return "Out of date" if case.result else "Failed" if case.failure else "Not run"

    rows = np.full((len(cases), 6), np.nan)
    for row, case in zip(rows, cases, strict=True):
        if result := case.result:
            row[:4] = as_known((result.gain.mean, result.gain.error, *result.spread), [result.gain.error] * 4)
            if yearly := result.yearly_gain:
                row[4:] = as_known((yearly.mean, yearly.error), [yearly.error] * 2)
    titles = ("Gain", "95% within ±", "Gain, P10", "Gain, P90", "Gain in a normal year", "Its 95% within ±")
    money: list[Column] = [(title, MONEY, column) for title, column in zip(titles, rows.T, strict=True)]
    columns = [("Case", TEXT, [case.name for case in cases]), *money, ("Note", TEXT, list(map(state, cases)))]
    note = (
        "Cash less penalties, with the change in the worth of stored water, over the horizon and discounted. Each case "
        "has its own water values and meets the same futures as the base; eight in ten gain between P10 and P90."
    )
    table = display.table("Gain over the base", display.rounded_money(columns), [*titles[1:], "Note"], note=note)
    return without_padding(table, "") if (rows[:, 1] >= 2).all() else table


def _gain_chart(results: dict[str, CaseResult], display: Display) -> Chart:
    gains = np.array([each.gain.mean for each in results.values()])
    scale, unit = display.money_scale(gains)
    edges = [n - 0.5 for n in range(len(gains) + 1)]
    sides = [(name, on, colour) for name, on, colour in (("Gain", gains >= 0, 2), ("Loss", gains < 0, 3)) if on.any()]
    traces = tuple(
        Trace(name, edges, np.where(on, gains / scale, np.nan), "bars", colour) for name, on, colour in sides
    )
    return Chart("Against the base", "", f"Gain [{unit}]", traces, categories=tuple(results))


def _causes(results: dict[str, CaseResult], display: Display) -> list[Item]:
    explained = {name: each.causes for name, each in results.items() if each.causes}
    if not explained:
        return []
    causes = sorted(
        dict.fromkeys(cause for each in explained.values() for cause in each),
        key=lambda cause: (cause == LATE, cause == ADAPTING),
    )
    columns: list[Column] = [("Case", TEXT, list(explained))]
    columns += [(cause, MONEY, [each.get(cause, np.nan) for each in explained.values()]) for cause in causes]
    columns.append(("Gain", MONEY, [sum(each.values()) for each in explained.values()]))
    note = (
        "The changes are made one on top of another while the base's water values stay. "
        f"{ADAPTING} is what the case's own water values then add, by seeing the changes coming."
    )
    charts = [waterfall_chart(name, list(each), list(each.values()), display) for name, each in explained.items()]
    return [display.table("Gain by cause", display.rounded_money(columns), note=note), *charts]


def described(case: Case) -> list[str]:
    """A line for each change."""
    lines = []
    for title, grid in case.changes.sheets.items():
        if fold(title) != fold(NOTES) and (sheet := DECLARED.get(fold(title))):
            table = SheetTable.of(sheet, grid)
            if len(table.lines) > MOST_SPELLED:
                lines.append(f"{sheet.name}: {len(table.lines):,} rows")
                continue
            for line in table.lines:
                cells = (f"{table.headers[key]} {shown(typed.cell)}" for key, typed in line.items())
                lines.append(f"{sheet.name}: {', '.join(cells)}")
    return lines + [text[0].upper() + text[1:] for text in map(str, case.quick)]


def _changes(cases: Sequence[Case]) -> list[Item]:
    rows = [(case.name, line) for case in cases for line in described(case) or ["Nothing yet"]]
    warnings = [(case.name, each.where, each.message) for case in cases for each in _warnings(case)]
    tables = [Table("What each case changes", (Field("Case"), Field("Change")), rows)]
    if warnings:
        tables.append(Table("Warnings", (Field("Case"), Field("Where"), Field("Message")), warnings))
    return list(tables)


def _warnings(case: Case) -> tuple[Problem, ...]:
    return case.result.warnings if case.result else ()


def case_problems(case: Case) -> list[Problem]:
    """Its failure and its warnings, as warnings that name it."""
    found = [replace(each, message=f"{case.name}: {each.message}") for each in _warnings(case)]
    if case.failure:
        found.append(Problem("warning", Place("Cases"), f"{case.name} could not be run. {case.failure}"))
    return found
