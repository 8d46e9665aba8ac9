"""Quick changes: reading them from words, and turning them into a forecast's rows."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.numbers import COMMA, doubtful_mark
from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.cells.reading import as_number, as_when
from hydrodss.cells.when import Period, When
from hydrodss.inputs.overlay.periods import Key, by_hour, sheet_of, timed_days, without_hours
from hydrodss.inputs.resizing import PLACE, asset_named
from hydrodss.project.case import CAPACITY, SCALED, WITHOUT, QuickChange
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days, add_years, next_month
from hydrodss.study.model.series import Series
from hydrodss.study.model.study import Study

EXAMPLES = "'inflow × 0.75 from November to March', 'price +10% in July', 'capacity at Lake +50 MW' or 'without Gas'"
LARGEST_FACTOR = 100

_WORDS = re.compile(
    r"(?P<what>inflow|price|load)s?(?: (?:at|of|in) (?P<where>.+?))?"
    r" ?(?:[x×*] ?(?P<factor>[0-9.,]+)|(?P<sign>[-+−]) ?(?P<percent>[0-9.,]+) ?%)"
    r"(?: (?:in|on) (?P<only>.+)|(?: from (?P<first>.+?))?(?: (?:to|until) (?P<last>.+))?)",
    re.IGNORECASE,
)
_OF_AN_ASSET = re.compile(
    r"without (?P<gone>.+)|capacity (?:at|of) (?P<where>.+?)"
    r" ?(?:[x×*] ?(?P<factor>[0-9.,]+)|(?P<sign>[-+−]) ?(?P<amount>[0-9.,]+) ?(?P<unit>%|MW))",
    re.IGNORECASE,
)


def read_quick_change(text: str, study: Study) -> QuickChange:
    """Months mean the next time that they come round, so that a case keeps its dates as the base moves on."""
    if words := _OF_AN_ASSET.fullmatch(" ".join(text.split())[:300]):
        return checked(_of_an_asset(words, study), study)
    words = _WORDS.fullmatch(" ".join(text.split())[:300])
    if words is None:
        raise refusal(PLACE, f"'{text}' is not understood. Write it like {EXAMPLES}.")
    try:
        if words["factor"]:
            factor = _number(words["factor"])
        else:
            factor = 1 + _number(words["percent"]) / (100 if words["sign"] == "+" else -100)
        first, last = _days(words["only"] or words["first"], words["only"] or words["last"], study.steps[0].start)
    except ValueError as fault:
        raise refusal(PLACE, f"In '{text}': {fault}") from None
    return checked(QuickChange(words["what"].casefold(), factor, first, last, words["where"] or ""), study)


def _of_an_asset(words: re.Match[str], study: Study) -> QuickChange:
    if words["gone"]:
        return QuickChange(WITHOUT, 0.0, where=words["gone"])
    try:
        figure = _number(words["factor"] or words["amount"])
    except ValueError as fault:
        raise refusal(PLACE, f"In '{words[0]}': {fault}") from None
    if words["amount"]:
        whole = 100.0 if words["unit"] == "%" else asset_named(study, words["where"]).rated_mw
        if not whole or not np.isfinite(whole):
            raise refusal(PLACE, f"{words['where']} has no capacity in MW to add to. Give a factor, or its cells.")
        figure = 1 + figure / (whole if words["sign"] == "+" else -whole)
    return QuickChange(CAPACITY, figure, where=words["where"])


def _number(text: str) -> float:
    """Nobody writes 1 or 2.5 as 1,000 or 2,500. But 1,125 could be either, and so is refused."""
    if doubtful_mark(text) != COMMA:
        return as_number(text)
    if text.endswith("00"):
        return as_number(text.replace(COMMA, ""))
    raise ValueError(f"{text} could mean {text.replace(COMMA, '')} or {text.replace(COMMA, '.')}. Write one of those.")


def _days(first: str | None, last: str | None, today: date) -> tuple[date | None, date | None]:
    start = _stretch(first, today)[0] if first else None
    end = _stretch(last, start or today)[1] if last else None
    if first and last and start and end and not any(re.search("[0-9]", text) for text in (first, last)):
        ending = _stretch(last, today)[1]
        if ending < end:  # today lies within those months
            return add_years(start, -1), ending
    return start, end


def _stretch(text: str, today: date) -> tuple[date, date]:
    """The first and last day of a date or a month; of a month with no year, the next that ends on or after today."""
    when = as_when(text)
    if when.period is Period.MONTH:
        first = date(today.year + (when.first < today.month), when.first, 1)
    elif not when.dated:
        raise ValueError(f"'{text}' is not a month or a date.")
    elif len(re.findall("[0-9]+|[^\\W0-9]+", text)) == 2:  # a month and its year
        first = date.fromordinal(when.first)
    else:
        return date.fromordinal(when.first), date.fromordinal(when.first)
    return first, next_month(first) - timedelta(1)


def checked(change: QuickChange, study: Study) -> QuickChange:
    """Refuses a new change that could do nothing."""
    if not 0 <= change.factor <= LARGEST_FACTOR:
        raise refusal(PLACE, f"Give a factor from 0 to {LARGEST_FACTOR}, such as 0.8 for a fifth less.")
    if change.what not in SCALED:
        return replace(change, where=asset_named(study, change.where).name)
    if change.first and change.last and change.last < change.first:
        raise refusal(PLACE, f"In '{change}', the last day comes before the first. Correct either.")
    if not rows_of(change, study).sheets:
        first, last = study.steps[0].start, study.steps[-1].end - timedelta(1)
        raise refusal(PLACE, f"'{change}' lies outside the horizon, {first} to {last}. Correct its dates.")
    return change


def places_of(what: str, study: Study) -> list[str]:
    """What a change of that kind may be narrowed to."""
    if what == "inflow":
        names = [*(plant.name for plant in study.plants), *(plant.basin or "" for plant in study.plants)]
    elif what == "price":
        names = [market.name for market in study.power.markets]
    else:
        names = [area.name for area in study.power.areas if area.load.entries]
    return list(dict.fromkeys(filter(None, names)))


def rows_of(change: QuickChange, study: Study) -> Book:
    """The study's present figures times the factor. Empty if the change's days have passed."""
    days, known, where = Days.of(study.steps), places_of(change.what, study), fold(change.where)
    if where and where not in map(fold, known):
        raise refusal(PLACE, f"The study has no {change.what} at '{change.where}'. {suggestion(change.where, known)}")
    first, last = change.first or date.min, change.last or date.max
    factor = np.full((len(days), 1), np.nan)
    factor[days.covered(When(Period.DAY, first.toordinal(), last.toordinal()))] = change.factor
    scaled: dict[Key, Series]
    match change.what:
        case "inflow":
            sheet, scaled = sheets.INFLOWS, {(): study.inflows}
            chosen = [where in ("", fold(plant.name), fold(plant.basin or "")) for plant in study.plants]
            factor = np.where(chosen, factor, np.nan)
        case "price":
            sheet = sheets.PRICES
            scaled = {(m.name,): m.price for m in study.power.markets if where in ("", fold(m.name))}
        case "load":
            sheet = sheets.LOAD
            areas = [area for area in study.power.areas if area.load.entries and where in ("", fold(area.name))]
            scaled = {(area.name or None,): area.load for area in areas}
        case unknown:
            raise refusal(PLACE, f"'{unknown}' cannot be scaled. Choose inflow, price or load.")
    if not scaled:
        raise refusal(PLACE, f"The study has no {change.what} to change.")
    daily = {key: factor * without_hours(series).daily(days) for key, series in scaled.items()}
    hourly = {
        key: np.repeat(factor, 24, axis=0) * by_hour(study, series, timed)
        for key, series in scaled.items()
        if (timed := timed_days(study, series) & ~np.isnan(factor)).any()
    }
    grid = sheet_of(study, sheet, daily, hourly)
    return Book(str(change), {sheet.name: grid} if len(grid) > 1 else {})
