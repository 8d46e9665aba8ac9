"""Sheets whose rows have From and To, such as Limits: a forecast's row gives way on the days that a case's covers."""

from datetime import date
from itertools import groupby

import numpy as np

from hydrodss.cells.problems import Place, fold, refusal
from hydrodss.cells.reading import as_when, shown
from hydrodss.cells.units import Basis, Quantity, find_unit
from hydrodss.cells.when import ALWAYS, When
from hydrodss.operation.overlay.table import Header, Line, SheetTable, Typed, cell_of
from hydrodss.study.calendar import Days, step_of
from hydrodss.study.parts.limit_kinds import LIMIT_KINDS
from hydrodss.study.study import Study

NO_ROW = -1


def joined_by_dates(study: Study, under: SheetTable, over: SheetTable) -> SheetTable:
    """Both tables are under the same headers."""
    lines = []
    for key in dict.fromkeys(map(under.key, under.lines)):
        own, changes = ([line for line in table.lines if table.key(line) == key] for table in (under, over))
        lines += _giving_way(study, own, changes, under)
    headers = {"from": Header("From"), "to": Header("To")}
    return SheetTable(over.sheet, over.headers | headers | over.headers, lines + over.lines)


def _giving_way(study: Study, own: list[Line], changes: list[Line], table: SheetTable) -> list[Line]:
    days = Days.of(study.steps)
    try:
        periods = [_period(study, line) for line in own]
        taken = [days.covered(_period(study, line)) for line in changes]
    except ValueError:
        return own  # reading the joined sheet will name the cell
    applies = np.full(len(days), NO_ROW)
    for n in sorted(range(len(own)), key=lambda n: periods[n].rank):
        applies[days.covered(periods[n])] = n
    if all((applies[covered] == NO_ROW).all() for covered in taken):
        return own
    applies[np.concatenate(taken)] = NO_ROW
    lines = []
    for n, run in groupby(zip(applies.tolist(), days.ordinal.tolist(), strict=True), key=lambda pair: pair[0]):
        if n != NO_ROW:
            ordinals = [ordinal for _, ordinal in run]
            if _is_total(own[n], table) and (ordinals[0], ordinals[-1]) != (periods[n].first, periods[n].last):
                message = "The case cuts into a limit that the forecast gives as a total. Give that one as a rate."
                raise refusal(Place(table.sheet.name, in_forecast=True), message)
            first, last = (Typed(date.fromordinal(ordinals[end])) for end in (0, -1))
            lines.append(own[n] | {"from": first, "to": last})
    return lines


def _period(study: Study, line: Line) -> When:
    first, last = (ALWAYS if cell is None else as_when(cell) for cell in (cell_of(line, "From"), cell_of(line, "To")))
    if last != ALWAYS:
        if first.period is not last.period:
            raise ValueError("From and To are of two kinds")
        return When(first.period, first.first, last.last)
    step = step_of(date.fromordinal(first.first), study.steps) if first.dated else None
    return When.between(step.start, step.end) if step else first


def _is_total(line: Line, table: SheetTable) -> bool:
    kinds = {fold(name): kind for name, kind in LIMIT_KINDS.items()}
    kind = kinds.get(fold(shown(cell_of(line, "Limit"))))
    unit = shown(cell_of(line, "Unit")) or table.headers.get("value", Header("")).unit
    if not unit or kind is None or kind.measure.quantity not in (Quantity.FLOW, Quantity.POWER):
        return False
    return find_unit(unit, kind.measure.quantity).basis is not Basis.DIRECT
