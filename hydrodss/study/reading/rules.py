"""The Rules and Rule terms sheets: soft limits on a sum over several plants, or other parts."""

from collections.abc import Sequence

import numpy as np

from hydrodss.cells.problems import Problems, fold, suggestion
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import named
from hydrodss.study.model.limits import KINDS_OF_TERM, NO_OWNER, Limit, Term, quantities_of
from hydrodss.study.reading.limits import limit_series, unit_of_value
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stocks import MWH, header_unit, stock_unit
from hydrodss.study.schema.limit_kinds import LimitKind, Measure
from hydrodss.study.schema.limits import EACH_BLOCK, MEAN, RULE_TERMS, RULES, SIDES
from hydrodss.study.schema.terms import INFLOW

_MEASURES = {
    (Q.FLOW, EACH_BLOCK): Measure.RULE_FLOW,
    (Q.FLOW, MEAN): Measure.RULE_MEAN_FLOW,
    (Q.POWER, EACH_BLOCK): Measure.RULE_POWER,
    (Q.POWER, MEAN): Measure.RULE_MEAN_POWER,
    (Q.STORAGE, EACH_BLOCK): Measure.RULE_STORAGE,
    (Q.STORAGE, MEAN): Measure.RULE_STORAGE,
    (Q.STOCK, EACH_BLOCK): Measure.RULE_STOCK,
    (Q.STOCK, MEAN): Measure.RULE_STOCK,
}


def read_rules(reading: Reading) -> tuple[Limit, ...]:
    """Read after all that they may name."""
    bounds = reading.groups(RULES)
    names = [name for name, _ in bounds]
    terms: dict[str, list[Term | None]] = {}
    for (name,), rows in reading.groups(RULE_TERMS).items():
        if fold(name) not in map(fold, names) and "rules" not in reading.problems.sheets_in_error():
            reading.problems.error(rows[0].place("Rule"), f"'{name}' has no row in Rules. {suggestion(name, names)}")
        terms[fold(name)] = [_term(row, reading) for row in rows]
    rules = []
    for (name, bound), rows in bounds.items():
        own = terms.get(fold(name), [])
        if own and all(own):
            rules.append(_rule(name, bound, rows, tuple(filter(None, own)), reading))
        elif "rule terms" not in reading.problems.sheets_in_error():
            reading.problems.error(rows[0].place("Rule"), f"{name} has no terms. List what it adds up in Rule terms.")
    return tuple(rules)


def _term(row: Row, reading: Reading) -> Term | None:
    name = row["Item"]
    word = row["Quantity"]
    called = named(reading.items, name)
    found = [item for item in called if word in item.gauges]
    if not called:
        advice = suggestion(name, [item.name for item in reading.items])
        reading.problems.error(
            row.place("Item"),
            f"'{name}' is not a known plant, waterway, machine, thermal plant, line or market. {advice}",
        )
    elif not found:
        message = f"{name} is a {called[0].kind}, which has no {word}. Use {' or '.join(called[0].gauges)}."
        reading.problems.error(row.place("Quantity"), message)
    elif len(found) > 1:
        message = f"'{name}' is the name of a {found[0].kind} and of a {found[1].kind}. Rename one of the two."
        reading.problems.error(row.place("Item"), message)
    else:
        return Term(found[0], word, row["Factor"])
    return None


def _rule(name: str, bound: str, rows: list[Row], terms: tuple[Term, ...], reading: Reading) -> Limit:
    quantities = quantities_of(terms)
    if len(quantities) > 1:
        _check_penalties(name, rows, quantities, reading.problems)
    if not any(term.factor and term.word != INFLOW for term in terms):
        message = f"No release can change {name}'s sum, so it is met or missed by chance. Check its Rule terms."
        reading.problems.warn(rows[0].place("Rule"), message)
    stated = [row for row in rows if "Holds" in row.values]
    holds = reading.constant(stated, "Holds") if stated else EACH_BLOCK
    kind = LimitKind(f"Rule {bound.lower()}imum", _MEASURES[quantities[0], holds], (SIDES[bound],))
    values = [
        _stock_value(row, terms, reading) if quantities[0] is Q.STOCK else _value(row, quantities[0], reading)
        for row in rows
    ]
    series = limit_series(f"{name}, {bound}", kind, rows, values, reading)
    return Limit(kind, NO_OWNER, name, SIDES[bound], series, terms=terms)


def _check_penalties(name: str, rows: list[Row], quantities: list[Q], problems: Problems) -> None:
    """No penalty can be ranked for a sum of unlike things. A forecast's blank keeps the study's."""
    for row in [row for row in rows if not row.start.in_forecast] or rows:
        if row["Penalty"] is None:
            kinds = " to ".join(KINDS_OF_TERM[quantity] for quantity in quantities[:2])
            per = "MWh" if quantities[0] in (Q.POWER, Q.STOCK) else "cms-d"
            problems.error(row.place("Penalty"), f"{name} adds {kinds}, so it needs a Penalty. Give one per {per}.")


def _stock_value(row: Row, terms: Sequence[Term], reading: Reading) -> tuple[float, Basis]:
    """In MWh of output. The rule of one stock may be typed in that stock's own unit."""
    text, (first, *others) = row["Unit"] or header_unit(row, "Value"), [term.item for term in terms]
    unit, factor = stock_unit(text, row.place("Unit"), reading) if text else (MWH, 1.0)
    if unit == first.stock_unit != MWH and not others:
        return row["Value"] * factor * first.stock_mwh, Basis.DIRECT
    if not text and any(term.item.stock_unit != MWH for term in terms):
        own = "" if others else f", or {first.stock_unit}"
        reading.problems.error(row.place("Value"), f"Say under Unit what this is in: MWh of output{own}.")
    return _value(row, Q.STOCK, reading) if unit else (np.nan, Basis.DIRECT)


def _value(row: Row, quantity: Q, reading: Reading) -> tuple[float, Basis]:
    unit = unit_of_value(row, quantity, reading)
    if unit.basis is Basis.LEVEL:
        reading.problems.error(row.place("Unit"), "Levels cannot be added up. Give a storage, in a unit such as Mm3.")
        return np.nan, Basis.DIRECT
    if isinstance(row["Value"], Percentage):
        message = "A rule's Value is not a percentage. For a share of something, give that term a Factor."
        reading.problems.error(row.place("Value"), message)
    return row["Value"] * unit.factor, unit.basis
