"""An agency's series as a project's actuals."""

import math
from datetime import date, timedelta

from hydrodss.cells.problems import Place, fold, refusal, suggestion
from hydrodss.cells.when import Period
from hydrodss.series.request import Kind
from hydrodss.series.series import Series
from hydrodss.study.parts.actuals import GENERATION, INFLOW, LOAD, OWNERS, PRICE, SPILL, TURBINE, Actual
from hydrodss.study.study import Study

# What a file may hold, with its column of Actuals and the kind that it is read as.
FIGURES: dict[str, tuple[str, Kind]] = {
    "inflow": (INFLOW, "flow"),
    "turbine": (TURBINE, "flow"),
    "spill": (SPILL, "flow"),
    "generation": (GENERATION, "load"),
    "load": (LOAD, "load"),
    "price": (PRICE, "price"),
}


def owners_of(figure: str, study: Study) -> list[str]:
    parts = {"Plant": study.plants, "Area": study.power.areas, "Market": study.power.markets}
    return [each.name for each in parts[OWNERS[FIGURES[figure][0]]]]  # type: ignore[attr-defined]


def actuals_of(series: Series, figure: str, name: str, study: Study) -> list[Actual]:
    """One for each day, or month, that has a whole record. `name` may be blank if there is one only."""
    column, known = FIGURES[figure][0], owners_of(figure, study)
    owner = next((each for each in known if fold(each) == fold(name) or (not name and len(known) == 1)), None)
    if owner is None:
        what = OWNERS[column].lower()
        wrong = f"The study has no {what} '{name}'." if name else f"Name the {what} that these figures are of."
        raise refusal("--as", f"{wrong} {suggestion(name, known)}")
    place, actuals = Place(series.name), []
    for start, end, mean in _records(series):
        if mean < 0 and column in (TURBINE, SPILL, GENERATION):
            raise refusal(place, f"The figure for {start} is negative, which {column} cannot be. Check the column.")
        actuals.append(Actual(column, owner, start, end, mean, place))
    if not actuals:
        raise refusal(place, "This file has no whole day or month of figures.")
    return actuals


def _records(series: Series) -> list[tuple[date, date, float]]:
    if series.period is Period.MONTH:
        months = series.months()
        return [(each.start, each.start + timedelta(each.days), each.mean) for each in months if each.mean is not None]
    days = ((series.start + timedelta(n), mean) for n, mean in enumerate(series.daily().tolist()))
    return [(day, day + timedelta(1), mean) for day, mean in days if not math.isnan(mean)]
