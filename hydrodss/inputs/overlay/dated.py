"""Sheets whose rows have From and To, such as Limits: a forecast's row gives way wherever a case's applies."""

from datetime import date, datetime
from itertools import groupby

import numpy as np

from hydrodss.cells.problems import Place, fold, refusal
from hydrodss.cells.reading import as_when, shown
from hydrodss.cells.units import Basis, Quantity, find_unit
from hydrodss.cells.when import ALWAYS, DAY, When
from hydrodss.inputs.overlay.table import Header, Line, SheetTable, Typed, cell_of
from hydrodss.study.model.calendar import Days, step_of
from hydrodss.study.model.clock import Spell, as_typed, is_backwards, minutes_of, moment_text, when_from_to
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import LIMIT_KINDS

NO_ROW = -1
Span = tuple[int, int]  # from one minute up to another, as `minutes_of` counts them


def joined_by_dates(study: Study, under: SheetTable, over: SheetTable) -> SheetTable:
    """Both tables are under the same headers."""
    lines = []
    for key in dict.fromkeys(map(under.key, under.lines)):
        own, changes = ([line for line in table.lines if table.key(line) == key] for table in (under, over))
        lines += _giving_way(study, own, changes, under)
    headers = {"from": Header("From"), "to": Header("To")}
    return SheetTable(over.sheet, over.headers | headers | over.headers, lines + over.lines)


def _giving_way(study: Study, own: list[Line], changes: list[Line], table: SheetTable) -> list[Line]:
    """A row with a time of day outranks those for whole days, so only its like need make room for it."""
    days = Days.of(study.steps)
    try:
        periods = [_period(study, line) for line in own]
        taken = [_period(study, line) for line in changes]
    except ValueError:
        return own  # reading the joined sheet will name the cell
    spans = [span for when in taken for span in _spans(days, when)]
    whole_days, spells = [], []
    for line, when in zip(own, periods, strict=True):
        if not isinstance(when, Spell):
            whole_days.append(line)
            continue
        for begins, ends in _outside(minutes_of(when), spans):
            spells.append(_between(line, begins, ends))
            taken.append(_period(study, spells[-1]))  # what is left may be whole days, and outrank nothing
    return _on_other_days(study, whole_days, [when for when in taken if not isinstance(when, Spell)], table) + spells


def _spans(days: Days, when: When) -> list[Span]:
    if when.dated:
        return [minutes_of(when)]
    return [(DAY * ordinal, DAY * (ordinal + 1)) for ordinal in days.ordinal[days.covered(when)].tolist()]


def _outside(span: Span, cuts: list[Span]) -> list[Span]:
    left = [span]
    for first, last in cuts:
        pieces = [piece for begins, ends in left for piece in ((begins, min(ends, first)), (max(begins, last), ends))]
        left = [(begins, ends) for begins, ends in pieces if begins < ends]
    return left


def _between(line: Line, begins: int, ends: int) -> Line:
    last_day = (ends - 1) // DAY
    moments = {"from": as_typed(*divmod(begins, DAY)), "to": as_typed(last_day, ends - DAY * last_day)}
    return line | {key: Typed(moment_text(end) if isinstance(end, datetime) else end) for key, end in moments.items()}


def _on_other_days(study: Study, own: list[Line], changes: list[When], table: SheetTable) -> list[Line]:
    days = Days.of(study.steps)
    periods = [_period(study, line) for line in own]
    taken = [days.covered(when) for when in changes]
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
    cells = cell_of(line, "From"), cell_of(line, "To")
    first, last = (ALWAYS if cell is None else as_when(cell, timed=True) for cell in cells)
    if first.minute or last.minute:
        if not (first.dated and last.dated):
            raise ValueError("A time of day needs two dates")
        spell = when_from_to(as_typed(first.first, first.minute), as_typed(last.last, last.minute))
        if is_backwards(spell):
            raise ValueError("To comes before From")
        return spell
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
