"""The rows with which a forecast's template asks for last month's figures."""

from datetime import date, timedelta
from itertools import pairwise

from hydrodss.cells.book import Cell, SheetCells, trimmed
from hydrodss.inputs.actuals import all_actuals
from hydrodss.project.project import Project
from hydrodss.project.terms import first_day
from hydrodss.study.model.actuals import STORAGE

NOTE = (
    "Actuals: what happened since the last plan began. Fill in what you have. End storages or levels take the place "
    "of those in Start. A blank Inflow is worked out from the water balance, and lengthens the history."
)


def actuals_asked(project: Project, start: date, storage: str, flow: str, level: str) -> SheetCells:
    """For the days before `start`, step by step, in those units."""
    study = project.study
    money = study.settings.currency
    header = (
        *("Date", "To", "Plant", f"End storage [{storage}]", f"End level [{level}]", f"Turbine flow [{flow}]"),
        *(f"Spill [{flow}]", "Generation [GWh]", f"Inflow [{flow}]", "Area", "Load [MW]", "Market"),
        *(f"Price [{'$' if set(money) & set('/[]') else money}/MWh]", "Note"),
    )
    owners: list[dict[str, Cell]] = [{"Plant": plant.name} for plant in study.plants]
    owners += [
        {"Area": area.name} if area.name else {"Note": "The system's Load"}
        for area in study.power.areas
        if area.load.entries
    ]
    owners += [{"Market": market.name} for market in study.power.markets]
    edges = [*_unreported(project), *(step.start for step in study.steps if step.start < start), start]
    rows = []
    for first, end in pairwise(edges):
        for owner in owners:
            cells: dict[str, Cell] = {"Date": first, "To": end - timedelta(1), **owner}
            rows.append([cells.get(title) for title in header])
    return trimmed([header, *rows])


def _unreported(project: Project) -> list[date]:
    """The first days of the plans that a revision has replaced, as far as no flows have been given since."""
    today = project.study.steps[0].start
    days = sorted({first_day(plan) for plan, term in project.terms.items() if today in term})
    days = [day for day in days if day < today]
    if not days:
        return []
    given = max((each.end for each in all_actuals(project)[0] if each.column != STORAGE), default=date.min)
    return sorted({max(day, given) for day in days if max(day, given) < today})
