"""This plan's figures for the coming month or week, beside the previous plan's for the same days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from hydrodss.planning.instructions import NO_STORAGE, Hold, Instruction, instructions
from hydrodss.planning.periods import plants_over
from hydrodss.project.results import Plan
from hydrodss.project.terms import terms_of
from hydrodss.reports.display import FLOW, MW, TEXT, Column, Display
from hydrodss.reports.model import Table
from hydrodss.reports.plan.periods import coming_period

PREVIOUS = "previous"
AT_AN_END = {"Empty": "Lake empty", "Full": "Lake full"}


@dataclass(frozen=True, eq=False)
class Pair:
    now: pd.DataFrame
    was: pd.DataFrame | None  # with the same rows

    def only(self, names: Sequence[str]) -> "Pair":
        return Pair(self.now.loc[list(names)], None if self.was is None else self.was.loc[list(names)])

    def columns(self, title: str, unit: str, name: str) -> list[Column]:
        if self.was is None:
            return [(title, unit, self.now[name])]
        return [(title, unit, self.now[name]), (f"{title}, {PREVIOUS}", unit, self.was[name])]


@dataclass(frozen=True, eq=False)
class Month:
    plan: Plan
    earlier: Plan | None  # the previous plan, whether or not it covers these days
    display: Display

    @cached_property
    def days(self) -> tuple[date, date]:
        return coming_period(self.plan)

    @cached_property
    def rough(self) -> "Month":
        """The same, with fewer digits."""
        rough = replace(self, display=self.display.rough)
        vars(rough).update(plants=self.plants, instructions=self.instructions)
        return rough

    @property
    def heading(self) -> str:
        return f"Coming {terms_of([self.plan])[self.plan].word}"

    @cached_property
    def previous(self) -> Plan | None:
        if self.earlier is None:
            return None
        steps, (start, end) = self.earlier.study.steps, self.days
        return self.earlier if steps[0].start <= start and end <= steps[-1].end else None

    @property
    def source(self) -> str:
        """A sentence on where the previous figures are from, if there is a previous plan."""
        if self.previous:
            return f"Previous: what the plan made {self.previous.made:%Y-%m-%d %H:%M} had for the same days."
        return "The previous plan does not cover these days." if self.earlier else ""

    def pair(self, over: Callable[[Plan, date, date], pd.DataFrame]) -> Pair:
        now = over(self.plan, *self.days)
        return Pair(now, over(self.previous, *self.days).reindex(now.index) if self.previous else None)

    @cached_property
    def plants(self) -> Pair:
        return self.pair(plants_over)

    @cached_property
    def instructions(self) -> dict[str, Instruction]:
        return instructions(self.plan, self.days[1])

    def held_by(self, plant: str) -> str:
        return "; ".join(f"{self._hold_text(hold)} {hold.when}".strip() for hold in self.instructions[plant].holds)

    def limits_on(self, plant: str) -> str:
        """What holds it, beyond its having no storage."""
        return "" if (held := self.held_by(plant)) == NO_STORAGE else held

    def _hold_text(self, hold: Hold) -> str:
        if hold.owner:
            return f"{hold.owner}'s {hold.what}"
        if hold.unit in (FLOW, MW) and pd.notna(hold.bound):
            return f"{hold.what} {self.display.text(hold.bound, hold.unit)}"
        return AT_AN_END.get(hold.what, hold.what)

    def table(
        self, title: str, key: str, pair: Pair, columns: Sequence[Column], optional: Sequence[str] = (), **more: Any
    ) -> Table:
        """An `optional` column and its previous one are left out only together."""
        filled = {name for name, unit, figures in columns if unit != TEXT and (pd.Series(figures).abs() > 1e-7).any()}
        pairs = [{name, f"{name}, {PREVIOUS}"} for name in optional]
        idle = [name for both in pairs if not both & filled for name in both]
        table = self.display.table(title, [(key, TEXT, pair.now.index), *columns], idle, **more)
        fields = [replace(f, beside=PREVIOUS) if f.title.endswith(f", {PREVIOUS}") else f for f in table.fields]
        return replace(table, fields=tuple(fields))
