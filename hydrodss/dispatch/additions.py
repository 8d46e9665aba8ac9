"""Columns, rows and entries to add to a chain's LP."""

from dataclasses import dataclass, field, replace

import numpy as np

from hydrodss.dispatch.chain import Chain, Piece
from hydrodss.lp.program import LinearProgram, Scaling

Terms = dict[int, float]  # a coefficient for each of some columns
CANCELLED = 1e-12  # what rounding leaves of entries that add up to zero


@dataclass
class Additions:
    chain: Chain
    uppers: list[float] = field(default_factory=list)
    sizes: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)  # of the rows
    entries: list[tuple[int, Terms]] = field(default_factory=list)  # each with its row

    def column(self, upper: float, size: float, cost: float = 0.0) -> int:
        """From 0 to `upper`."""
        self.uppers.append(upper)
        self.sizes.append(size)
        self.costs.append(cost)
        return self.chain.lp.width + len(self.uppers) - 1

    def row(self, terms: Terms, least: float = -np.inf, most: float = np.inf) -> int:
        """Its position, provided that no columns are added."""
        position = self.chain.lp.width + self.chain.lp.height + len(self.bounds)
        self.bounds.append((least, most))
        self.enter(position, terms)
        return position

    def enter(self, position: int, terms: Terms) -> None:
        """Add terms to the row at that position."""
        self.entries.append((position - self.chain.lp.width, terms))

    def applied(self) -> tuple[LinearProgram, Scaling]:
        old = self.chain.lp
        entries, cost, lower, upper = old.parts
        height = old.height + len(self.bounds)
        rows = np.array([row for row, terms in self.entries for _ in terms], np.int64)
        columns = np.array([column for _, terms in self.entries for column in terms], np.int64)
        places, place = np.unique(
            np.append(old.columns, columns) * height + np.append(old.rows, rows), return_inverse=True
        )
        added = np.append(entries, [entry for _, terms in self.entries for entry in terms.values()])
        sums = np.bincount(place, added)
        kept = np.abs(sums) > CANCELLED * np.bincount(place, np.abs(added))
        leasts, mosts = np.reshape(self.bounds, (-1, 2)).T
        lp = LinearProgram.of(
            places[kept] % height,
            places[kept] // height,
            sums[kept].astype(float),
            np.concatenate([cost, self.costs]),
            np.concatenate([lower[: old.width], np.zeros(len(self.uppers)), lower[old.width :], leasts]),
            np.concatenate([upper[: old.width], self.uppers, upper[old.width :], mosts]),
        )
        sizes = np.concatenate([self.chain.scaling.sizes[: old.width], self.sizes])
        return replace(lp, cuts=old.cuts), Scaling.of(lp, sizes, self.chain.scaling.money)

    def extended(self) -> Chain:
        """The chain with all this, and its rows' positions moved past the new columns."""
        width = self.chain.lp.width
        added = len(self.uppers)

        def moved(piece: Piece) -> Piece:
            return replace(piece, positions={name: at + added * (at >= width) for name, at in piece.positions.items()})

        steps = [replace(step, pieces=list(map(moved, step.pieces))) for step in self.chain.steps]
        lp, scaling = self.applied()
        return replace(self.chain, lp=lp, scaling=scaling, steps=steps)
