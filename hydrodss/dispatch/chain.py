"""A row of steps joined into one LP, in which each piece of each step starts where the last ended."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.compiled import CompiledStep, flattened
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES, cut_rows, surface_choices
from hydrodss.lp.choosing import Search, SolveOne, chosen, solve_one
from hydrodss.lp.program import Answers, Choices, LinearProgram, Scaling
from hydrodss.study.model.study import Study

AT_THE_END = ("end", "miss", "next_level", *TO_GO_VARIABLES)


@dataclass(frozen=True, eq=False)
class Piece:
    """Where one compiled LP's variables and rows lie in the joined one."""

    given: Given
    compiled: CompiledStep
    positions: dict[str, Ints]
    columns: slice
    places: Ints  # of each of its numbers in the joined LP's data, as that was made; -1 for one that is not used


@dataclass(frozen=True, eq=False)
class Placed:
    """One step."""

    given: Given
    pieces: list[Piece]
    weight: float  # discounts it to the first step

    @cached_property
    def positions(self) -> dict[str, Ints]:
        """The first piece's, but the last one's for what the step ends with."""
        last = self.pieces[-1].positions
        return self.pieces[0].positions | {name: last[name] for name in AT_THE_END if name in last}

    @property
    def columns(self) -> slice:
        return slice(self.pieces[0].columns.start, self.pieces[-1].columns.stop)


@dataclass(frozen=True, eq=False)
class Chain:
    lp: LinearProgram  # not scaled; its costs and bounds are changed in place between solves
    scaling: Scaling
    steps: list[Placed]
    choices: Choices
    typical_price: float
    gap: float = 0.0  # once it is held to its choices: the most by which others may earn more

    @property
    def pieces(self) -> list[Piece]:
        return [piece for step in self.steps for piece in step.pieces]

    def copy(self) -> "Chain":
        return replace(self, lp=replace(self.lp, data=self.lp.data.copy()))

    def solve(self, solve: SolveOne = solve_one) -> tuple[Floats, Floats]:
        """As a plain LP: each variable's value, and what raising its active bound would gain. Rows follow columns."""
        return self._unscaled(solve(self.scaling.apply(self.lp)))

    def chosen(self, solve: SolveOne = solve_one, search: Search | None = None) -> tuple["Chain", Floats, Floats]:
        """The chain held to its best choices, and its solution. The `search` is in money."""
        scaled = self.scaling.apply(self.lp)
        if search:
            search = replace(search, close=search.close / self.scaling.money)
        held, answers = chosen(scaled, self.choices, solve, search)
        data = np.where(held.data == scaled.data, self.lp.data, held.data / self.scaling.factors)
        return replace(self, lp=replace(self.lp, data=data), gap=answers.gap * self.scaling.money), *self._unscaled(
            answers
        )

    def _unscaled(self, answers: Answers) -> tuple[Floats, Floats]:
        scaling = self.scaling
        return answers.primal[0] * scaling.sizes, -answers.dual[0] * scaling.money / scaling.sizes


def chain_of(dispatcher: Dispatcher, givens: Sequence[Given], with_cuts: bool = True) -> Chain:
    """The pieces' LPs lie along the diagonal. Below them are the rows that link them, and then any cuts."""
    study = dispatcher.study
    weights = np.cumprod([1.0, *(given.figures.discount for given in givens[1:])])
    parts = [(t, piece, *dispatcher.compiled(given, piece)) for t, given in enumerate(givens) for piece in given.cut]
    owners, own_givens, compiled, sizes, moneys = zip(*parts, strict=True)
    lps = [each.lp(flattened(given)) for each, given in zip(compiled, own_givens, strict=True)]
    lefts = np.cumsum([0, *(lp.width for lp in lps)])
    tops = np.cumsum([lefts[-1], *(lp.height for lp in lps)])
    # Each one's last entry keeps a position of -1, which stands for none.
    moved = [np.r_[lefts[k] : lefts[k + 1], tops[k] : tops[k + 1], -1] for k in range(len(lps))]
    positions = [{name: moved[k][at] for name, at in each.positions.items()} for k, each in enumerate(compiled)]

    ends, starts = _links(study, owners, positions)
    links = tops[-1] + np.arange(len(ends))
    cost = np.concatenate([lp.parts[1] * weights[t] for lp, t in zip(lps, owners, strict=True)])
    lower, upper = np.zeros((2, tops[-1] + len(links)))
    for lp, at in zip(lps, moved, strict=True):
        _, _, lower[at[:-1]], upper[at[:-1]] = lp.parts
    lower[starts], upper[starts] = -np.inf, np.inf
    entries = [(at[lp.width + lp.rows], at[lp.columns], lp.parts[0]) for lp, at in zip(lps, moved, strict=True)]
    entries += [(links, ends, np.ones(len(links))), (links, starts, -np.ones(len(links)))]
    entries.append(_settled_together(study, own_givens, owners, positions, lower, upper))
    rows, columns, values = (np.concatenate(each) for each in zip(*entries, strict=True))
    joined = LinearProgram.of(rows - lefts[-1], columns, values, cost, lower, upper)

    entry_places = np.argsort(np.argsort(columns, kind="stable"))
    firsts = np.cumsum([0, *(len(lp.rows) for lp in lps)])
    costs, lowers, uppers = joined.offsets
    is_linked = np.zeros(len(lower), bool)
    is_linked[starts] = True
    steps = [Placed(given, [], weight) for given, weight in zip(givens, weights, strict=True)]
    for k, t in enumerate(owners):
        at = moved[k][:-1]
        bounds = (np.where(is_linked[at], -1, first + at) for first in (lowers, uppers))
        places = np.concatenate([entry_places[firsts[k] : firsts[k + 1]], costs + at[: lps[k].width], *bounds])
        steps[t].pieces.append(Piece(own_givens[k], compiled[k], positions[k], slice(lefts[k], lefts[k + 1]), places))
    last = steps[-1]
    for cuts in cut_rows(study, last.given.to_go, last.positions) if with_cuts else ():
        joined = joined.with_rows(cuts)
    choices = [*(each.choices for each in compiled), surface_choices(last.given.to_go, last.positions)]
    scaling = Scaling.of(joined, np.concatenate(sizes), min(moneys))
    return Chain(joined, scaling, steps, Choices.joined(choices, [*lefts[:-1], 0]), dispatcher.typical_price)


def _links(study: Study, owners: Sequence[int], positions: list[dict[str, Ints]]) -> tuple[Ints, Ints]:
    """Pairs of variables that are equal: every stock between steps and, within one, those that move and the level."""
    moves = np.flatnonzero(np.less(*study.stock_ranges))
    ends, starts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for (t, before), (then, after) in pairwise(zip(owners, positions, strict=True)):
        ends.append(np.append(before["end"][moves], before["level"]) if t == then else before["end"])
        starts.append(np.append(after["start"][moves], after["level"]) if t == then else after["start"])
    return np.concatenate(ends), np.concatenate(starts)


def _settled_together(
    study: Study,
    givens: Sequence[Given],
    owners: Sequence[int],
    positions: list[dict[str, Ints]],
    lower: Floats,
    upper: Floats,
) -> tuple[Ints, Ints, Floats]:
    """Entries, and changes to those bounds, by which one piece's miss of a limit covers other pieces' too.

    A mean:       the payer's miss ≥ its shortfall + the others' misses, which may be negative
    A storage:    the payer's miss ≥ each piece's shortfall
    """
    entries = []
    for k, (given, at) in enumerate(zip(givens, positions, strict=True)):
        if given.figures.paid_in is not None:
            payers = owners.index(owners[k]) + given.figures.paid_in
            for n in np.flatnonzero(payers != k):
                payer = positions[payers[n]]
                if study.soft_limits[n].kind.measure.as_mean:
                    lower[at["miss"][n, 0]] = -np.inf
                    entries.append((payer["limit"][n, 0], at["miss"][n, 0], 1))
                else:
                    upper[at["miss"][n, 0]] = 0
                    entries.append((at["limit"][n, 0], payer["miss"][n, 0], -1))
    rows, columns, values = np.array(entries, np.int64).reshape(-1, 3).T
    return rows, columns, values.astype(float)
