"""The Volume forecasts sheet, and what it makes of the expected inflows."""

from datetime import timedelta
from itertools import combinations

import numpy as np

from hydrodss.cells.problems import fold, suggestion
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import VOLUMES, Basis, Quantity, find_unit
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.changes import Change
from hydrodss.study.model.foretold import seen_inflows, traced_days, typed_days, with_volume
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import plants_of
from hydrodss.study.model.volumes import VolumeForecast
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import VOLUME_FORECASTS

PERCENTILES = "P10", "P50", "P90"
P90 = 1.2816  # SDs
LIKELY = 0.05, 6.0  # times the normal volume; outside them the unit is the likelier fault
MOST_ERROR = 1.5  # times the mean, that a volume which cannot be negative can be given
AGREED = 0.05  # of the normal volume
UNSEEN = 0.1  # of it, that may have passed unmeasured
LONGEST = 731  # days


def with_volumes(study: Study, reading: Reading) -> Study:
    rows = reading.rows(VOLUME_FORECASTS)
    for row in rows:
        reading.changes.append(
            Change(row.start, f"Volume, {row['Basin']}", f"{row['From']} to {row['To']}", None, _typed(row))
        )
    if not rows or reading.problems.error_count or not study.steps:
        return study
    volumes = tuple(filter(None, (_volume(study, row, reading) for row in rows)))
    for one, other in combinations(volumes, 2):
        if (
            set(one.plants) & set(other.plants)
            and one.when.first <= other.when.last
            and other.when.first <= one.when.last
        ):
            message = (
                f"{one.place} is for some of the same river and days. Keep one, or give the days that differ alone."
            )
            reading.problems.error(other.place, message)
    for each in volumes:
        study = with_volume(study, each)
        _check_used(study, each, reading)
    return study


def _typed(row: Row) -> str:
    given = [name for name in ("Mean", "SD", *PERCENTILES) if row[name] is not None]
    return ", ".join(f"{name} {row[name]:g} {_unit(row, name)}" for name in given)


def _unit(row: Row, name: str) -> str:
    return "%" if isinstance(row[name], Percentage) else str(row["Unit"] or row.sources[name].unit_text or "%")


def _volume(study: Study, row: Row, reading: Reading) -> VolumeForecast | None:
    problems, plants, today = reading.problems, plants_of(row["Basin"], study.plants), study.steps[0].start
    rivers = {fold(name): name for plant in study.plants for name in (plant.name, plant.basin) if name}
    first, end = row["From"], row["To"] + timedelta(1)
    if not plants:
        advice = suggestion(row["Basin"], rivers.values())
        problems.error(row.place("Basin"), f"'{row['Basin']}' is not a basin or a plant. {advice}")
        return None
    if not 0 < (end - first).days <= LONGEST:
        problems.error(row.place("To"), "To is the period's last day: on or after From, and within two years of it.")
        return None
    if end <= today or first >= study.steps[-1].end:
        problems.warn(row.place("From"), "This period lies outside the horizon, so the row is not used.")
        return None
    days = Days(first, end)
    usual = study.inflows.daily(days, View.STUDY)
    usual = np.where(np.isnan(usual), study.inflows.daily(days, View.NORMAL), usual)[:, plants]
    past = days.ordinal < today.toordinal()
    normal, to_come = float(usual.sum()), float(usual[~past].sum())
    if not min(normal, to_come) > 0:
        message = "The study has no usual inflow above zero for these days to shape the volume by. Give it in Inflows."
        problems.error(row.place("Basin"), message)
        return None
    if (moments := _moments(row, normal, reading)) is None:
        return None
    mean, sd = moments
    seen = np.where(past[:, None], seen_inflows(study, days)[:, plants], np.nan)
    left, unseen = mean - float(np.nansum(seen)), float(usual[np.isnan(seen)].sum())
    if left <= 0 or sd > MOST_ERROR * left:
        place = row.place("P50" if row["Mean"] is None else "SD" if left == mean else "Mean")
        if left == mean:
            problems.error(place, "With this error the volume would often be below zero. Check it, and its unit.")
        else:
            message = f"{(mean - left) / normal:.0%} of the normal volume has come already, so {mean / normal:.0%} ±"
            problems.warn(place, f"{message} {sd / normal:.0%} no longer holds, and is not used. Give the latest.")
        return None
    if unseen - to_come > UNSEEN * normal:
        message = (
            f"Actuals and Inflow history lack some of the inflow since {first}. It is taken as {left / unseen:.0%}"
        )
        problems.warn(row.place("From"), f"{message} of normal, like the rest. Add it, or start the period today.")
    name, when = rivers[fold(row["Basin"])], When.between(first, end)
    return VolumeForecast(name, tuple(plants), when, normal, mean, sd, left / unseen, sd / left, row.start)


def _moments(row: Row, normal: float, reading: Reading) -> tuple[float, float] | None:
    """Percentiles are taken for those of a normal curve with a width of its own on each side."""
    problems, errors = reading.problems, reading.problems.error_count
    mean, sd, low, middle, high = (_figure(row, name, normal, reading) for name in ("Mean", "SD", *PERCENTILES))
    if problems.error_count > errors:
        return None
    if low > middle or middle > high:
        message = "P10, P50 and P90 must rise in that order. An agency's 90% exceedance volume is P10 here."
        problems.error(row.place("P10" if low > middle else "P90"), message)
        return None
    down, up = (middle - low) / P90, (high - middle) / P90
    lean = (up - down) / np.sqrt(2 * np.pi)
    implied = np.array([middle + lean, np.sqrt((up**2 + down**2) / 2 - lean**2)])
    for name, typed, figure in zip(("Mean", "SD"), (mean, sd), implied, strict=True):
        if abs(typed - figure) > AGREED * normal:
            message = (
                f"P10, P50 and P90 give a {name} of {figure / normal:.0%} of normal, and this is {typed / normal:.0%}."
            )
            problems.error(row.place(name), f"{message} Keep one or the other.")
    mean, sd = np.where(np.isnan([mean, sd]), implied, [mean, sd]).tolist()
    if np.isnan(mean + sd):
        problems.error(row.place("Mean" if np.isnan(mean) else "SD"), "Give Mean and SD, or all of P10, P50 and P90.")
    elif not LIKELY[0] <= mean / normal <= LIKELY[1]:
        message = f"This is {mean / normal:,.1%} of the normal volume, {normal:,.0f} cms-d. Check its unit."
        problems.error(row.place("P50" if row["Mean"] is None else "Mean"), f"{message} With none, 100 is the normal.")
    return None if problems.error_count > errors else (mean, sd)


def _figure(row: Row, name: str, normal: float, reading: Reading) -> float:
    """In cms-d; NaN for a blank."""
    if row[name] is None:
        return np.nan
    text = _unit(row, name)
    if fold(text).replace(" ", "") in ("%", "percent", "%ofnormal", "%normal"):
        return float(row[name] / 100 * normal)
    try:
        if (unit := find_unit(text, Quantity.STORAGE)).basis is Basis.DIRECT:
            return float(row[name] * unit.factor)
    except ValueError:
        pass
    place = row.place("Unit") if row["Unit"] else row.sources[name].place
    reading.problems.error(place, f"'{text}' is not % or a unit of volume. {suggestion(text, ['%', *VOLUMES])}")
    return np.nan


def _check_used(study: Study, volume: VolumeForecast, reading: Reading) -> None:
    days = Days.of(study.steps)
    at = volume.within(days, len(study.plants))
    usual = study.inflows.daily(days, View.STUDY)[at]
    share = study.inflows.daily(days)[at].sum() / usual.sum()
    traced = traced_days(study, days)
    if traced[at].all() and study.listed.traces:
        reading.problems.warn(
            volume.place, "The ensemble is for the same river and days, and wins. This row is not used."
        )
    elif (typed_days(study) & ~traced)[at].any() and abs(share - volume.share) > AGREED:
        reading.problems.warn(
            volume.place,
            f"The forecast's Inflows for these days win, and come to {share:.0%} of normal against this row's "
            f"{volume.share:.0%}. Clear them, if this row is to give the mean.",
        )
