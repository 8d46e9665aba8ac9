"""The Rules and Rule terms sheets: soft limits on a sum over several plants, or other parts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Problems, fold, suggestion
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.items import INFLOW, QUANTITY_WORDS, named
from hydrodss.study.parts.limit_kinds import CEILING, FLOOR, LimitKind, Measure
from hydrodss.study.parts.limits import LIMITS, NO_OWNER, Limit, Term, limit_series, unit_of_value

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

EACH_BLOCK, MEAN = "Each block", "Mean"
SIDES = {"Min": FLOOR, "Max": CEILING}

# fmt: off
RULES = Sheet("Rules", "Limits on the sum of a rule's terms, such as a treaty's flow from two plants. Each miss costs its Penalty and is reported. The most specific row wins.", (
    Column("Rule", "The rule's name.", Kind.TEXT, required=True),
    LIMITS.column("From"),
    LIMITS.column("To"),
    Column("Bound", "Whether the sum is at least or at most Value.", Kind.TEXT, required=True, choices=tuple(SIDES)),
    Column("Value", "In the terms' own unit, m3/s, MW or cms-d, unless Unit says otherwise.", quantity=None, required=True),
    Column("Holds", "In each block, or as the step's mean. A rule of storages holds at the step's end.", Kind.TEXT, default=EACH_BLOCK, choices=(EACH_BLOCK, MEAN)),
    Column("Penalty", "Per cms-d missed, or per MWh for a rule of power. Blank ranks the rule above the load.", quantity=None, least=0),
    Column("Unit", "The unit of Value, such as cfs or Mm3.", Kind.TEXT),
), key=("Rule", "Bound"), told_apart_by=("From", "To"))

RULE_TERMS = Sheet("Rule terms", "What each rule adds up. Terms of unlike kinds are added in m3/s, MW and cms-d, and need a Penalty.", (
    Column("Rule", "A rule of the Rules sheet.", Kind.TEXT, required=True, refers="rule", matched_later=True),
    Column("Item", "A plant, waterway, pump, thermal plant, line or market.", Kind.TEXT, required=True, refers="item", matched_later=True),
    Column("Quantity", "Flow is that of a waterway, a pump or a line, or the net sale to a market. Inflow is the local inflow that comes about.", Kind.TEXT, required=True, choices=QUANTITY_WORDS),
    Column("Factor", "Multiplies the term; may be negative.", default=1),
), key=("Rule",), overlay=Overlay.GROUPS, told_apart_by=("Item", "Quantity"))
# fmt: on

KINDS_OF_TERM = {Q.FLOW: "flows", Q.POWER: "power", Q.STORAGE: "storages"}  # a rule is measured as the first it has
_MEASURES = {
    (Q.FLOW, EACH_BLOCK): Measure.RULE_FLOW,
    (Q.FLOW, MEAN): Measure.RULE_MEAN_FLOW,
    (Q.POWER, EACH_BLOCK): Measure.RULE_POWER,
    (Q.POWER, MEAN): Measure.RULE_MEAN_POWER,
    (Q.STORAGE, EACH_BLOCK): Measure.RULE_STORAGE,
    (Q.STORAGE, MEAN): Measure.RULE_STORAGE,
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
            row.place("Item"), f"'{name}' is not a known plant, waterway, pump, thermal plant, line or market. {advice}"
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


def quantities_of(terms: Sequence[Term]) -> list[Q]:
    """What the terms measure. The rule's Value and Penalty are in the units of the first."""
    return [quantity for quantity in KINDS_OF_TERM if any(term.gauge.quantity is quantity for term in terms)]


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
    values = [_value(row, quantities[0], reading) for row in rows]
    series = limit_series(f"{name}, {bound}", kind, rows, values, reading)
    return Limit(kind, NO_OWNER, name, SIDES[bound], series, terms=terms)


def _check_penalties(name: str, rows: list[Row], quantities: list[Q], problems: Problems) -> None:
    """No penalty can be ranked for a sum of unlike things. A forecast's blank keeps the study's."""
    for row in [row for row in rows if not row.start.in_forecast] or rows:
        if row["Penalty"] is None:
            kinds = " to ".join(KINDS_OF_TERM[quantity] for quantity in quantities[:2])
            per = "MWh" if quantities[0] is Q.POWER else "cms-d"
            problems.error(row.place("Penalty"), f"{name} adds {kinds}, so it needs a Penalty. Give one per {per}.")


def _value(row: Row, quantity: Q, reading: Reading) -> tuple[float, Basis]:
    unit = unit_of_value(row, quantity, reading)
    if unit.basis is Basis.LEVEL:
        reading.problems.error(row.place("Unit"), "Levels cannot be added up. Give a storage, in a unit such as Mm3.")
        return np.nan, Basis.DIRECT
    if isinstance(row["Value"], Percentage):
        message = "A rule's Value is not a percentage. For a share of something, give that term a Factor."
        reading.problems.error(row.place("Value"), message)
    return row["Value"] * unit.factor, unit.basis


def sentence(terms: Sequence[tuple[str, str, float]], bound: str, value: float | str, unit: str = "") -> str:
    """Such as "MCA outflow + KNA outflow ≥ 1,200 m³/s", from each term's item, quantity and factor."""
    figure = value if isinstance(value, str) else f"{value:,.10g}"
    return f"{sum_in_words(terms)} {'≥' if bound == 'Min' else '≤'} {figure} {unit.replace('m3', 'm³')}".strip()


def sum_in_words(terms: Sequence[tuple[str, str, float]]) -> str:
    words = []
    for item, quantity, factor in terms:
        times = "" if abs(factor) == 1 else f"{abs(factor):g} × "
        words.append(f"{'−' if factor < 0 else '+'} {times}{item} {quantity.lower()}")
    return " ".join(words).removeprefix("+ ")


def rule_in_words(rule: Limit) -> str:
    """The sum that a rule bounds."""
    return sum_in_words([(term.item.name, term.word, term.factor) for term in rule.terms])
