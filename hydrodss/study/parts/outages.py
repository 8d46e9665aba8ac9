"""The Outages sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Place, suggestion
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import When
from hydrodss.study.clock import is_backwards, shares_covered, when_from_to
from hydrodss.study.parts.items import Item, named
from hydrodss.study.series import Span, View

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
OUTAGES = Sheet("Outages", "Units out of service. Each counts by its days, and overlapping outages add up.", (
    Column("Plant", "A plant, a thermal plant, a pump or a named line.", Kind.TEXT, required=True, refers="unit", matched_later=True),
    Column("From", "The first day out. It may have a time of day.", Kind.DATE, required=True, timed=True),
    Column("To", "The last day out or, with a time of day, when the unit is back. For no end, give a far date such as 9999-12-31.", Kind.DATE, required=True, open_ended=True, timed=True),
    Column("MW out", "Lowers a plant's Availability by MW out / Max generation, a thermal plant's or a line's Max by MW out, and a pump's Max flow by MW out / Power.", quantity=Q.POWER, required=True, least=0),
    Column("Reason", "Printed in the plan.", Kind.TEXT, default=""),
), key=("Plant",), overlay=Overlay.ADDS, told_apart_by=("From",))
# fmt: on


@dataclass(frozen=True)
class Outage:
    """Of a hydro plant."""

    plant: int
    when: When
    mw: float
    reason: str
    place: Place


@dataclass(frozen=True)
class NamedOutage:
    """Of anything that can have one. It takes out every item of that kind and name: both directions of a line."""

    kind: str
    name: str
    indices: tuple[int, ...]
    when: When
    mw: float
    reason: str
    place: Place


def read_outages(reading: Reading) -> list[NamedOutage]:
    """Read after all that they may name."""
    outages = []
    for row in reading.rows(OUTAGES):
        mw = reading.direct(row, "MW out")
        when = when_from_to(row["From"], row["To"])
        if is_backwards(when):
            reading.problems.error(row.place("To"), "To comes before From. Correct either.")
        try:
            units = units_named(reading.items, row["Plant"])
        except ValueError as fault:
            reading.problems.error(row.place("Plant"), str(fault))
            continue
        rated = max(unit.rated_mw or 0 for unit in units)
        if mw > rated * (1 + 1e-9):
            reading.problems.error(
                row.place("MW out"), f"This is more than {units[0].name}'s {rated:g} MW. Correct it."
            )
        outages.append(outage_of(units, when, mw, row["Reason"], row.start))
    return outages


def units_named(items: Sequence[Item], name: str) -> list[Item]:
    """Those that an outage of this name takes out, or ValueError with advice. A plant's name means the plant."""
    units = [item for item in items if item.rated_mw is not None]
    found = named(units, name)
    if not found:
        advice = suggestion(name, [unit.name for unit in units])
        raise ValueError(f"'{name}' is not a known plant, thermal plant, pump or line. {advice}")
    found = [unit for unit in found if unit.kind == "plant"] or found
    if found[0].kind != found[-1].kind:
        raise ValueError(f"'{name}' is both a {found[0].kind} and a {found[-1].kind}. Rename one of them.")
    return found


def outage_of(units: Sequence[Item], when: When, mw: float, reason: str, place: Place) -> NamedOutage:
    return NamedOutage(units[0].kind, units[0].name, tuple(unit.index for unit in units), when, mw, reason, place)


def with_outages(study: Study, outages: Sequence[NamedOutage]) -> Study:
    of_plants = [Outage(o.indices[0], o.when, o.mw, o.reason, o.place) for o in outages if o.kind == "plant"]
    others = [outage for outage in outages if outage.kind != "plant"]
    return replace(study, outages=(*study.outages, *of_plants), other_outages=(*study.other_outages, *others))


def outage_edges(study: Study, span: Span) -> Floats:
    """[day]: how many outages have begun or ended. One of 0 MW counts, so two studies can be cut at the same days."""
    edges = np.zeros(len(span.days) + 1)
    if span.view is not View.NORMAL:
        for outage in study.named_outages:
            if len(covered := span.days.covered(outage.when)):
                edges[[covered[0], covered[-1] + 1]] += 1
    return np.cumsum(edges[:-1])


def mw_out(study: Study, span: Span, kind: str, count: int) -> Floats:
    """[day, item], for the items of one kind. The normal year has no outages."""
    out = np.zeros((len(span.days), count))
    if span.view is not View.NORMAL:
        for outage in study.named_outages:
            if outage.kind == kind:
                shares = shares_covered(span.days, outage.when)
                out[np.ix_(span.days.covered(outage.when), np.array(outage.indices))] += outage.mw * shares[:, None]
    return out
