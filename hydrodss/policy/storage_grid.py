"""The grid of storages at which values are held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.value_to_go import Surface
from hydrodss.lp.program import Batch, LinearProgram, Solve, Variants
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class Grid:
    """Evenly spaced from empty to full. Points are numbered with the last reservoir varying fastest."""

    empty: Floats
    full: Floats
    shape: tuple[int, ...]

    @classmethod
    def of(cls, study: Study, shape: Sequence[int]) -> "Grid":
        empty, full = study.stock_ranges[:, study.carried]
        return cls(empty, full, tuple(shape))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __str__(self) -> str:
        return " × ".join(map(str, self.shape)) or "1"

    @cached_property
    def axes(self) -> list[Floats]:
        return [np.linspace(*each) for each in zip(self.empty, self.full, self.shape, strict=True)]

    @cached_property
    def points(self) -> Floats:
        return np.array(list(product(*self.axes)), float).reshape(len(self), len(self.shape))

    @cached_property
    def tour(self) -> Ints:
        """Every point once, each next to the one before, so that a solver's basis is nearly right."""
        order = np.zeros(1, np.int64)
        for count in self.shape:
            rows = order[:, None] * count + np.arange(count)
            rows[1::2] = rows[1::2, ::-1]
            order = rows.ravel()
        return order

    def scattered(self, count: int) -> Ints:
        """About that many points, the corners among them, and closer together toward empty, where values bend most."""
        each = max(round(count ** (1 / len(self.shape))), 2)
        axes = [
            np.unique((np.linspace(0, 1, each) ** 1.5 * (size - 1)).round().astype(np.int64)) for size in self.shape
        ]
        chosen = np.ravel_multi_index(np.meshgrid(*axes, indexing="ij"), self.shape)
        return self.tour[np.isin(self.tour, chosen)]

    def slopes(self, values: Floats) -> list[Floats]:
        """Marginal values between adjacent points, one array per reservoir, from values [..., point]."""
        shaped = values.reshape(*values.shape[:-1], *self.shape)
        return [np.diff(shaped, axis=r - len(self.shape)) / (axis[1] - axis[0]) for r, axis in enumerate(self.axes)]

    def corners(self, storages: Floats) -> tuple[Ints, Floats]:
        """The points around each storage [case, reservoir], and their multilinear weights: [case, corner]."""
        points = np.zeros((len(storages), 1), np.int64)
        weights = np.ones((len(storages), 1))
        for r, count in enumerate(self.shape):
            position = np.clip((storages[:, r] - self.empty[r]) / (self.full[r] - self.empty[r]), 0, 1) * (count - 1)
            below = np.minimum(position.astype(np.int64), count - 2)[:, None]
            above = position[:, None] - below
            points = np.hstack([points * count + below, points * count + below + 1])
            weights = np.hstack([weights * (1 - above), weights * above])
        return points, weights

    def interpolate(self, values: Floats, storages: Floats) -> Floats:
        """[case, ...] from values [point, ...]."""
        points, weights = self.corners(storages)
        return np.einsum("ck,ck...->c...", weights, values[points])

    def halved(self, values: Floats) -> tuple["Grid", Floats]:
        """The grid with half the spacing, and those values [point] on it.

        A new point lies above the middle of its cell by an eighth of the smaller bend at the cell's ends, a bend being
        minus a second difference. That is exact for a parabola, keeps a concave row concave, and leaves a straight
        stretch straight up to its corner.
        """
        table = values.reshape(self.shape)
        for axis in range(table.ndim):
            rows = np.moveaxis(table, axis, 0)
            bends = np.maximum(-np.diff(rows, 2, axis=0), 0)
            ends = np.zeros((1, *rows.shape[1:]))  # nothing is known of the bend at empty and full
            bends = np.concatenate([ends, bends, ends])
            finer = np.empty((2 * len(rows) - 1, *rows.shape[1:]))
            finer[::2] = rows
            finer[1::2] = (rows[1:] + rows[:-1]) / 2 + np.minimum(bends[1:], bends[:-1]) / 8
            table = np.moveaxis(finer, 0, axis)
        return Grid(self.empty, self.full, table.shape), table.ravel()

    def surface(self, values: Floats, bent: bool) -> Surface:
        return Surface.through(self.points, values, self.shape if bent else ())

    def envelope(self, values: Floats, storages: Floats, bent: bool = False, solve: Solve | None = None) -> Floats:
        """The values at storages [case, stock] as a dispatch sees them: by their concave envelope or each cell's own.

        It is the most of sum(w x values) over weights w >= 0 that add up to 1 and mix the points into the storage.
        """
        from hydrodss.lp.highs import solve_with_highs

        top = float(values.max())
        span = float(np.ptp(values)) or 1.0
        costs = (top - values) / span
        points, wanted = self._fills(self.points), self._fills(storages)
        variants = []
        if bent:
            corners, weights = self.corners(storages)
            points = np.array([*product((0.0, 1.0), repeat=len(self.shape))]).reshape(-1, len(self.shape))[:, ::-1]
            wanted, costs, cell_costs = weights @ points, costs[corners[0]], costs[corners]
        matrix, wanted = (np.column_stack([each, np.ones(len(each))]) for each in (points, wanted))
        columns, rows = np.nonzero(matrix)
        lower = np.concatenate([np.zeros(len(points)), wanted[0]])
        upper = np.concatenate([np.full(len(points), np.inf), wanted[0]])
        lp = LinearProgram.of(rows, columns, matrix[columns, rows], costs, lower, upper)
        first_cost, lowers, uppers = lp.offsets
        row_bounds = np.concatenate([start + lp.width + np.arange(lp.height) for start in (lowers, uppers)])
        variants.append(Variants(row_bounds, np.hstack([wanted, wanted])))
        if bent:
            variants.append(Variants(first_cost + np.arange(lp.width), cell_costs))
        cases = np.repeat(np.arange(len(storages))[:, None], len(variants), axis=1)
        return (
            top - span * (solve or solve_with_highs)(Batch(lp, tuple(variants), cases, np.zeros(0, np.int64))).objective
        )

    def _fills(self, storages: Floats) -> Floats:
        return np.clip((storages - self.empty) / (self.full - self.empty), 0, 1)
