"""An agency's series as a project's actuals."""

import math
from datetime import date, timedelta

from hydrodss.cells.problems import Place, fold, refusal, suggestion
from hydrodss.cells.when import Period
from hydrodss.inputs.happened import owner_names
from hydrodss.series.request import Kind
from hydrodss.series.series import Series
from hydrodss.study.model.actuals import GENERATION, INFLOW, LOAD, OWNERS, PRICE, SPILL, STORAGE, TURBINE, Actual
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study

# What a file may hold, with its column of Actuals and the kind that it is read as.
FIGURES: dict[str, tuple[str, Kind]] = {
    "inflow": (INFLOW, "flow"),
    "turbine": (TURBINE, "flow"),
    "spill": (SPILL, "flow"),
    "generation": (GENERATION, "load"),
    "level": (STORAGE, "level"),
    "storage": (STORAGE, "storage"),
    "load": (LOAD, "load"),
    "price": (PRICE, "price"),
}


def owners_of(figure: str, study: Study) -> list[str]:
    return owner_names(study)[FIGURES[figure][0]]


def actuals_of(series: Series, figure: str, name: str, study: Study) -> list[Actual]:
    """One for each day, or month, that has a whole record. `name` may be blank if there is one only."""
    column, known = FIGURES[figure][0], owners_of(figure, study)
    owner = next((each for each in known if fold(each) == fold(name) or (not name and len(known) == 1)), None)
    if owner is None:
        what = OWNERS[column].lower()
        wrong = f"The study has no {what} '{name}'." if name else f"Name the {what} that these figures are of."
        raise refusal("--as", f"{wrong} {suggestion(name, known)}")
    place = Place(series.name)
    records = _storages(series, study.plants[known.index(owner)]) if column == STORAGE else _records(series)
    actuals = [Actual(column, owner, start, end, mean, place) for start, end, mean in records]
    if not actuals:
        raise refusal(place, "This file has no whole day or month of figures.")
    return actuals


def _records(series: Series) -> list[tuple[date, date, float]]:
    if series.period is Period.MONTH:
        months = series.months()
        return [(each.start, each.start + timedelta(each.days), each.mean) for each in months if each.mean is not None]
    return [(day, day + timedelta(1), mean) for day, mean in series.readings().items()]


def _storages(series: Series, plant: Plant) -> list[tuple[date, date, float]]:
    """A day ends midway between its mean and the next day's; the last, at its own."""
    if series.period is not Period.DAY:
        raise refusal(series.name, "A week's or a month's mean does not say where it ended. Use a daily record.")
    if series.kind == "level" and plant.levels is None:
        raise refusal(series.name, f"{plant.name} has no rows in Levels, so a level gives no storage. Add them.")
    means = {start: mean for start, _, mean in _records(series)}
    records = []
    for day, mean in means.items():
        end = day + timedelta(1)
        figure = (mean + means.get(end, mean)) / 2
        storage = plant.levels.storage(figure) if plant.levels and series.kind == "level" else figure
        if math.isnan(storage):
            message = f"The level of {day}, {figure:,.2f} m, lies outside {plant.name}'s Levels. Check its datum."
            raise refusal(series.name, message)
        records.append((day, end, storage))
    return records
