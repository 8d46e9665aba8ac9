"""Linear programs as arrays, and batches of their variants: what a solver is handed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.progress import Failure

IN_USE = 1e-8  # of a member of a choice, on an LP whose numbers are near 1


class SolveFailed(Failure):
    """An LP that must have a solution was not solved."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Many rows `coefficients · x[columns] <= upper` over the same few columns. Few of them bind at once."""

    columns: Ints
    coefficients: Floats  # [row, column]
    upper: Floats
    slack: float = 0.0  # by which a solver may leave a row unmet

    @classmethod
    def stacked(cls, parts: Sequence["Rows"]) -> "Rows":
        if len(parts) == 1:
            return parts[0]
        columns = np.unique(np.concatenate([part.columns for part in parts]))
        coefficients = np.vstack([part.coefficients @ (part.columns[:, None] == columns) for part in parts])
        return cls(columns, coefficients, np.concatenate([part.upper for part in parts]))


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost · x, with bounds on x and on A x. Row i's activity counts as variable `width + i`.

    `data` is A's entries (sorted by column), the costs, the lower bounds and the upper bounds, end to end,
    so that one index can name any number of the LP.
    """

    width: int
    height: int
    rows: Ints
    columns: Ints
    data: Floats
    cuts: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # the rows that came as `Rows`

    @classmethod
    def of(
        cls, rows: Ints, columns: Ints, entries: Floats, cost: Floats, lower: Floats, upper: Floats
    ) -> "LinearProgram":
        order = np.argsort(columns, kind="stable")
        data = np.concatenate([entries[order], cost, lower, upper])
        return cls(len(cost), len(lower) - len(cost), rows[order], columns[order], data)

    @property
    def offsets(self) -> tuple[int, int, int]:
        """Where the costs, the lower bounds and the upper bounds begin in `data`."""
        costs = len(self.rows)
        return costs, costs + self.width, costs + 2 * self.width + self.height

    @property
    def parts(self) -> list[Floats]:
        """Views of the entries, costs, lower bounds and upper bounds."""
        costs, lowers, uppers = self.offsets
        return [self.data[:costs], self.data[costs:lowers], self.data[lowers:uppers], self.data[uppers:]]

    def with_rows(self, more: Rows) -> "LinearProgram":
        entries, cost, lower, upper = self.parts
        count = len(more.upper)
        lp = LinearProgram.of(
            np.concatenate([self.rows, np.repeat(self.height + np.arange(count), len(more.columns))]),
            np.concatenate([self.columns, np.tile(more.columns, count)]),
            np.concatenate([entries, more.coefficients.ravel()]),
            cost,
            np.concatenate([lower, np.full(count, -np.inf)]),
            np.concatenate([upper, more.upper]),
        )
        return replace(lp, cuts=np.append(self.cuts, self.height + np.arange(count)))

    def without_cuts(self) -> tuple["LinearProgram", Rows]:
        """The reverse of `with_rows`, wherever the cuts now lie."""
        entries, cost, lower, upper = self.parts
        is_cut = np.isin(np.arange(self.height), self.cuts)
        place = np.where(is_cut, np.cumsum(is_cut), np.cumsum(~is_cut)) - 1
        in_cut = is_cut[self.rows]
        columns, column = np.unique(self.columns[in_cut], return_inverse=True)
        coefficients = np.zeros((len(self.cuts), len(columns)))
        np.add.at(coefficients, (place[self.rows[in_cut]], column), entries[in_cut])
        kept = np.append(np.ones(self.width, bool), ~is_cut)
        own = LinearProgram.of(
            place[self.rows[~in_cut]], self.columns[~in_cut], entries[~in_cut], cost, lower[kept], upper[kept]
        )
        return own, Rows(columns, coefficients, upper[~kept])

    @cached_property
    def column_starts(self) -> Ints:
        return np.searchsorted(self.columns, np.arange(self.width + 1))


@dataclass(frozen=True, eq=False)
class Scaling:
    """Brings an LP's numbers near 1, whatever the currency and the size of the system."""

    sizes: Floats  # of each variable, rows included
    money: float
    factors: Floats  # on the LP's data

    @classmethod
    def of(cls, lp: LinearProgram, column_sizes: Floats, money: float) -> "Scaling":
        row_sizes = np.zeros(lp.height)
        np.maximum.at(row_sizes, lp.rows, np.abs(lp.parts[0]) * column_sizes[lp.columns])
        row_sizes[row_sizes == 0] = 1
        sizes = np.concatenate([column_sizes, row_sizes])
        entries = column_sizes[lp.columns] / row_sizes[lp.rows]
        return cls(sizes, money, np.concatenate([entries, column_sizes / money, 1 / sizes, 1 / sizes]))

    def apply(self, lp: LinearProgram) -> LinearProgram:
        return replace(lp, data=lp.data * self.factors)

    def apply_to_rows(self, rows: Rows) -> Rows:
        """For rows in money, such as cuts."""
        coefficients = rows.coefficients * self.sizes[rows.columns]
        return Rows(rows.columns, coefficients / self.money, rows.upper / self.money)


@dataclass(frozen=True, eq=False)
class Variants:
    """Alternative values for some of an LP's data."""

    index: Ints
    values: Floats  # [variant, index]

    @classmethod
    def joined(cls, parts: Sequence["Variants"]) -> "Variants":
        """Of the same variants, for other data each."""
        if len(parts) == 1:
            return parts[0]
        index = np.concatenate([part.index for part in parts])
        order = np.argsort(index)
        return cls(index[order], np.hstack([part.values for part in parts])[:, order])


class Member(NamedTuple):
    """A column that a choice may use: by leaving its lower bound or, `from_upper`, its upper one."""

    column: int
    rank: int
    from_upper: bool = False
    is_share: bool = False  # it and the other such members add up to at most 1


@dataclass(frozen=True, eq=False)
class Choices:
    """What an LP cannot hold, because it is not convex: each choice may use members of only two neighbouring ranks.

    So ranks 0, 1, 2, ... are the corners of a line that bends any way, and ranks 0 and 2 are either-or.
    """

    starts: Ints  # of each choice's members, and the end of the last's
    columns: Ints  # these four run over the members
    ranks: Ints
    from_upper: Flags
    shares: Flags
    counts: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # columns that must be whole; for HiGHS alone

    @classmethod
    def of(cls, choices: Sequence[Sequence[Member]] = ()) -> "Choices":
        table = np.array([member for choice in choices for member in choice], np.int64).reshape(-1, 4).T.copy()
        return cls(np.cumsum([0, *map(len, choices)]), table[0], table[1], table[2] > 0, table[3] > 0)

    @classmethod
    def of_cells(cls, columns: Ints, shape: Sequence[int]) -> "Choices":
        """The columns are shares on the points of a grid, and may lie on one cell's corners only."""
        ranks = np.indices(shape).ravel()
        flags = np.ones(len(ranks), bool)
        return cls(len(columns) * np.arange(len(shape) + 1), np.tile(columns, len(shape)), ranks, ~flags, flags)

    @classmethod
    def joined(cls, parts: Sequence["Choices"], lefts: Sequence[int]) -> "Choices":
        """Of LPs that lie side by side, each from that column."""
        return cls(
            np.cumsum(np.concatenate([[0], *(np.diff(part.starts) for part in parts)])),
            np.concatenate([part.columns + left for part, left in zip(parts, lefts, strict=True)]),
            np.concatenate([part.ranks for part in parts]),
            np.concatenate([part.from_upper for part in parts]),
            np.concatenate([part.shares for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    def members(self, choice: int) -> Ints:
        return np.arange(self.starts[choice], self.starts[choice + 1])

    def broken(self, lp: LinearProgram, primal: Floats) -> Flags:
        """[choice]"""
        if not len(self):
            return np.zeros(0, bool)
        _, _, lower, upper = lp.parts
        x = primal[self.columns]
        used = np.where(self.from_upper, upper[self.columns] - x, x - lower[self.columns]) > IN_USE
        highest = np.maximum.reduceat(np.where(used, self.ranks, -np.inf), self.starts[:-1])
        return highest - np.minimum.reduceat(np.where(used, self.ranks, np.inf), self.starts[:-1]) > 1


@dataclass(frozen=True, eq=False)
class Basis:
    """Where the simplex ended, for a like LP to start from. It is only a hint: any basis leads to an optimum.

    It serves any LP with the same columns and rows, whatever its numbers and cuts. Another LP starts from cold.
    """

    sides: NDArray[np.int8]  # [variable]: 0 if it is basic, -1 at its lower bound, and 1 at its upper one
    norms: NDArray[np.float32]  # by which the dual simplex weighs the basic ones
    cuts: Floats  # [cut, column]: the coefficients of those that bound. The nearest in the next pool stand for them


@dataclass(frozen=True, eq=False)
class Batch:
    """Each case is the LP with one variant from each set. Neighbouring cases should be alike."""

    lp: LinearProgram
    variants: tuple[Variants, ...]
    cases: Ints  # [case, set of variants]
    watched: Ints  # the variables whose values and reduced costs are wanted
    cuts: Rows | None = None  # more rows, which a solver may bring in as they are needed
    choices: Choices = field(default_factory=Choices.of)
    basis: Basis | None = None  # for the first case to start from
    unpriced: Floats | None = None  # [column]: a small part of its cost, that steers the answer and is in no dual

    @classmethod
    def single(cls, lp: LinearProgram) -> "Batch":
        return cls(lp, (), np.zeros((1, 0), np.int64), np.arange(lp.width + lp.height))

    def widened(self, rows: Ints, columns: Ints, entries: Floats, cost: Floats, upper: Floats) -> "Batch":
        """With more columns, from 0 to `upper`, and more rows that equal 0. `rows` counts from the first of those."""
        old = self.lp
        own, own_cost, own_lower, own_upper = old.parts
        none = np.zeros(rows.max() + 1)
        every = np.concatenate([old.columns, columns])
        lp = LinearProgram.of(
            np.concatenate([old.rows, old.height + rows]),
            every,
            np.concatenate([own, entries]),
            np.concatenate([own_cost, cost]),
            np.concatenate([own_lower[: old.width], np.zeros(len(cost)), own_lower[old.width :], none]),
            np.concatenate([own_upper[: old.width], upper, own_upper[old.width :], none]),
        )
        variables = np.r_[: old.width, lp.width : lp.width + old.height]
        costs, lowers, uppers = lp.offsets
        entry_places = np.argsort(np.argsort(every, kind="stable"))[: len(own)]
        places = np.concatenate([entry_places, costs + variables[: old.width], lowers + variables, uppers + variables])
        variants = tuple(replace(each, index=places[each.index]) for each in self.variants)
        return replace(self, lp=lp, variants=variants, watched=variables[self.watched], basis=None)


@dataclass(frozen=True, eq=False)
class Answers:
    objective: Floats  # [case]
    primal: Floats  # [case, watched]
    dual: Floats
    pivots: int = 0  # that all the cases took
    basis: Basis | None = None  # the last case's, if the compiled simplex solved it
    gap: float = 0.0  # the most by which other choices may cost less, where their search ended early

    def __getitem__(self, cases: Ints) -> "Answers":
        return replace(self, objective=self.objective[cases], primal=self.primal[cases], dual=self.dual[cases])

    @classmethod
    def blank(cls, batch: Batch) -> "Answers":
        shape = len(batch.cases), len(batch.watched)
        return cls(np.full(shape[0], np.nan), np.zeros(shape), np.zeros(shape))

    @classmethod
    def joined(cls, parts: Sequence["Answers"]) -> "Answers":
        if len(parts) == 1:
            return parts[0]
        objective = np.concatenate([part.objective for part in parts])
        primal, dual = np.vstack([part.primal for part in parts]), np.vstack([part.dual for part in parts])
        return cls(objective, primal, dual, sum(part.pivots for part in parts), parts[-1].basis)


class Widened(NamedTuple):
    """A batch that is solved in the place of another, and what turns its answers into the other's."""

    batch: Batch
    narrowed: Callable[[Answers], Answers] = lambda answers: answers

    def submitted(self, submit: "Submit") -> "Pending":
        pending = submit(self.batch)
        return lambda: self.narrowed(pending())


Solve = Callable[[Batch], Answers]
Pending = Callable[[], Answers]  # waits for them
Submit = Callable[[Batch], Pending]  # so that the next batch can be made while this one is solved
