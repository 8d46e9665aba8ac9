"""Soft limits, and the terms that a rule adds up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.items import Gauge, Item
from hydrodss.study.model.series import Entry, Series
from hydrodss.study.schema.limit_kinds import LimitKind, Measure

NO_OWNER = -1


@dataclass(frozen=True)
class Term:
    """One of the figures that a rule adds up."""

    item: Item
    word: str  # as under Quantity
    factor: float

    @property
    def gauge(self) -> Gauge:
        return self.item.gauges[self.word]


@dataclass(frozen=True, eq=False)
class Limit:
    kind: LimitKind
    owner: int  # a plant; for a waterway's or a thermal plant's Min, that; for a rule, NO_OWNER
    owner_name: str
    side: int  # FLOOR or CEILING; 0 for a hard limit
    series: Series  # Value and Penalty. A blank Penalty is infinite here, and is ranked step by step
    tier: str = ""
    terms: tuple[Term, ...] = ()  # of a rule

    @property
    def name(self) -> str:
        return f"{self.kind.name} ({self.tier})" if self.tier else self.kind.name

    @property
    def plants(self) -> set[int]:
        """Those that it bears on directly."""
        if self.terms:
            return {term.item.index for term in self.terms if term.item.kind == "plant"}
        return set() if self.kind.measure in (Measure.WATERWAY, Measure.THERMAL) else {self.owner}


def in_one_step(row: Row, about: str, step: Step, value: float) -> Series:
    """The figures of a limit that holds in that step alone, at its blank penalty. `row` is its owner's."""
    entry = Entry(When.between(step.start, step.end), np.array([value, np.inf]), lambda _: row.start)
    return Series(row.sheet.name, about, ("Value", "Penalty"), (entry,))


# A rule is measured as the first of these that it has.
KINDS_OF_TERM = {Q.FLOW: "flows", Q.POWER: "power", Q.STORAGE: "storages", Q.STOCK: "stocks"}


def quantities_of(terms: Sequence[Term]) -> list[Q]:
    """What the terms measure. The rule's Value and Penalty are in the units of the first."""
    return [quantity for quantity in KINDS_OF_TERM if any(term.gauge.quantity is quantity for term in terms)]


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
