"""The rows with which a forecast's template asks for last month's figures."""

from datetime import date, timedelta

from hydrodss.cells.book import Cell, SheetCells, trimmed
from hydrodss.study.model.study import Study

NOTE = (
    "Actuals: what happened since the last plan began. Fill in what you have. End storages or levels take the place "
    "of those in Start. A blank Inflow is worked out from the water balance, and lengthens the history."
)


def actuals_asked(study: Study, start: date, storage: str, flow: str, level: str) -> SheetCells:
    """For each of the study's steps before `start`, in those units."""
    money = study.settings.currency
    header = (
        *("Date", "To", "Plant", f"End storage [{storage}]", f"End level [{level}]", f"Turbine flow [{flow}]"),
        *(f"Spill [{flow}]", "Generation [GWh]", f"Inflow [{flow}]", "Area", "Load [MW]", "Market"),
        f"Price [{'$' if set(money) & set('/[]') else money}/MWh]",
    )
    owners = [("Plant", plant.name) for plant in study.plants]
    owners += [("Area", area.name) for area in study.power.areas if area.load.entries and area.name]
    owners += [("Market", market.name) for market in study.power.markets]
    periods = [(step.start, min(step.end, start)) for step in study.steps if step.start < start]
    rows = []
    for first, end in periods:
        for column, name in owners:
            cells: dict[str, Cell] = {"Date": first, "To": end - timedelta(1), column: name}
            rows.append([cells.get(title) for title in header])
    return trimmed([header, *rows])
