"""Reading a policy's water values.

A policy holds V(t, s): what the storages s are worth at the start of step t. A marginal value is a slope of V, taken
between two storages: (V(b) − V(a)) / (b − a) per cms-d, and that over 24 × cascade HK per MWh.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hydrodss.arrays import Flags, Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import submit_paths
from hydrodss.planning.stored_energy import stored_energy
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.sizing import MOST_SHOWN
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.values import GridValues
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import guided_starts, step_figures
from hydrodss.study.model.plants import cascade_hk
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.study import Study

SLICE_POINTS = 11  # listed for each reservoir, where cuts span too many for a grid
DRAWN_POINTS = 41  # at which cuts are read for a curve or a map


@dataclass(frozen=True, eq=False)
class Marginals:
    """Marginal values midway between the points of a line through the storages."""

    place: Floats  # a reservoir's storage, or the GWh in all
    per_volume: Floats  # NaN where several reservoirs move
    per_mwh: Floats  # NaN for water that makes no energy
    known: Flags  # whether they are known to be accurate

    def at(self, places: Floats) -> "Marginals":
        """Linear between the midpoints, and level beyond the outermost."""
        per_volume, per_mwh, known = (
            np.interp(places, self.place, figures) for figures in (self.per_volume, self.per_mwh, self.known)
        )
        return Marginals(places, per_volume, per_mwh, known == 1)


@dataclass(frozen=True, eq=False)
class ValueReading:
    """A policy's values at the start of each of a study's steps, after one regime.

    `t` counts the study's steps, and `r` its carried stocks: the storage reservoirs, and then any others. Storages
    are theirs, as [case, stock].
    """

    study: Study  # in the policy's whole steps
    project: Project  # whose first step a forecast's Start may have cut short
    policy: Policy
    first: int
    regime: int
    out_of_date: bool

    @property
    def grid(self) -> Grid:
        return self.policy.values.grid

    @property
    def today(self) -> Floats:
        return self.study.start_stocks[self.study.carried]

    @property
    def _is_grid(self) -> bool:
        return isinstance(self.policy.values, GridValues)

    @property
    def fits_on_grid(self) -> bool:
        """False where cuts span so many reservoirs that they can be listed only along slices."""
        return self._is_grid or np.prod(self.grid.shape, dtype=float) <= MOST_SHOWN

    @cached_property
    def _chances(self) -> Floats:
        return np.eye(len(self.policy.regimes))[self.regime]

    def at(self, t: int, storages: Floats) -> Floats:
        """V(t, s), at the best forward level."""
        return self.policy.values.read(self.first + t, self._chances, storages)

    def known(self, t: int, storages: Floats) -> Flags:
        """Whether V is known to be accurate there. Cuts are not, far from where training has been."""
        return self.policy.known(self.first + t, storages, self.regime)

    @property
    def is_today_known(self) -> bool:
        return bool(self.known(0, self.today[None])[0])

    def surface(self, t: int) -> Floats:
        return self.at(t, self.grid.points).reshape(self.grid.shape)

    def axis(self, r: int) -> Floats:
        """The storages at which a reservoir is listed."""
        if self.fits_on_grid:
            return self.grid.axes[r]
        return np.linspace(self.grid.empty[r], self.grid.full[r], SLICE_POINTS)

    def drawn_axis(self, r: int) -> Floats:
        """Those at which it is drawn. A grid knows nothing between its points, but cuts do."""
        if self._is_grid:
            return self.grid.axes[r]
        return np.linspace(self.grid.empty[r], self.grid.full[r], DRAWN_POINTS)

    def stock(self, r: int) -> Stock:
        return self.study.stocks[self.study.carried[r]]

    def like(self, r: int) -> list[int]:
        """Those that rise and fall with it: all the reservoirs, or else itself alone."""
        reservoirs = range(len(self.study.reservoirs))
        return list(reservoirs) if r in reservoirs else [r]

    def filled(self, shares: Floats, r: int = 0) -> Floats:
        """Storages with those `like` it at each of those shares of their ranges, and the rest as today."""
        filled = self.grid.empty + np.multiply.outer(shares, self.grid.full - self.grid.empty)
        return np.where(np.isin(range(len(self.today)), self.like(r)), filled, self.today)

    def mesh(self, axes: dict[int, Floats], others: Floats) -> Floats:
        """Every combination of some reservoirs' storages, the last varying fastest, with the rest at `others`."""
        mesh = np.meshgrid(*axes.values(), indexing="ij")
        storages = np.tile(others, (mesh[0].size, 1))
        for r, storage in zip(axes, mesh, strict=True):
            storages[:, r] = storage.ravel()
        return storages

    def across(self, reservoirs: tuple[int, ...], others: Floats) -> Floats:
        """The mesh of those reservoirs' listed storages."""
        return self.mesh({r: self.axis(r) for r in reservoirs}, others)

    def marginals(self, t: int, r: int, others: Floats) -> Marginals:
        """One reservoir's, from empty to full. `others` are the rest's storages: one row, or one for each interval."""
        axis = self.drawn_axis(r)
        lower, upper = np.broadcast_to(others, (2, len(axis) - 1, len(self.today))).copy()
        lower[:, r] = axis[:-1]
        upper[:, r] = axis[1:]
        middle = (lower + upper) / 2
        per_volume = (self.at(t, upper) - self.at(t, lower)) / np.diff(axis)
        per_mwh = per_volume / self.mwh_per_volume(t, middle)[:, r]
        return Marginals(middle[:, r], per_volume, per_mwh, self.known(t, middle))

    def marginals_together(self, t: int, r: int) -> Marginals:
        """With the others as full as it is. Lakes rise and fall together, so in other months that is likeliest."""
        shares = np.linspace(0, 1, len(self.drawn_axis(r)))
        return self.marginals(t, r, self.filled((shares[1:] + shares[:-1]) / 2, r))

    def energy_marginals(self, t: int) -> Marginals:
        """ΔV / ΔE for the stored energy E of all the reservoirs, as they fill together by equal shares."""
        count = max(len(self.drawn_axis(r)) for r in self.like(0))
        storages = self.filled(np.linspace(0, 1, count))
        gwh = self.stored_gwh(storages).sum(axis=1)
        per_mwh = np.diff(self.at(t, storages)) / (1000 * np.diff(gwh))
        known = self.known(t, (storages[1:] + storages[:-1]) / 2)
        return Marginals((gwh[1:] + gwh[:-1]) / 2, np.full(count - 1, np.nan), per_mwh, known)

    def stored_gwh(self, storages: Floats) -> Floats:
        """[case, reservoir]"""
        return stored_energy(self.study, self._whole(0, storages))[:, self.study.reservoirs]

    def mwh_per_volume(self, t: int, storages: Floats) -> Floats:
        """For water, 24 × cascade HK at those storages' heads. NaN for water that makes no energy."""
        mwh = np.tile(self.study.stock_mwh, (len(storages), 1))
        mwh[:, : len(self.study.plants)] = 24 * cascade_hk(self.study.plants, self._whole(t, storages))
        return np.where(mwh > 0, mwh, np.nan)[:, self.study.carried]

    @cached_property
    def planned(self) -> Floats:
        """Today's values per unit, as a plan gives them."""
        trial = trial_of(self.project, Futures(count=1), Monitor())
        trial = replace(trial, course=replace(trial.course, regime=self.regime))
        return trial.stock_values(self.study.start_stocks[None], Monitor())[0, self.study.carried]

    def slopes_at(self, t: int, points: Floats) -> Floats:
        """[point, reservoir]: the marginal value up to the next listed storage or, at full, from the one before."""
        here = self.at(t, points)
        slopes = np.zeros(points.shape)
        for r in range(points.shape[1]):
            spacing = self.axis(r)[1] - self.axis(r)[0]
            is_full = points[:, r] + spacing / 2 > self.grid.full[r]
            step = np.where(is_full, -spacing, spacing)
            moved = points.copy()
            moved[:, r] += step
            slopes[:, r] = (self.at(t, moved) - here) / step
        return slopes

    @cached_property
    def listed_points(self) -> Floats:
        """Every grid point or, where there are too many, slices through today's storages."""
        if self.fits_on_grid:
            return self.grid.points
        return np.vstack([self.across((r,), self.today) for r in range(len(self.today))])

    def table(self) -> pd.DataFrame:
        """A row for each step and listed point."""
        points, steps, names = self.listed_points, self.study.steps, self.study.carried_names
        slopes = np.vstack([self.slopes_at(t, points) for t in range(len(steps))])
        return pd.DataFrame(
            {"start": [step.start for step in steps for _ in points]}
            | {f"storage {name}": np.tile(points[:, r], len(steps)) for r, name in enumerate(names)}
            | {"value": np.concatenate([self.at(t, points) for t in range(len(steps))])}
            | {f"water_value {name}": slopes[:, r] for r, name in enumerate(names)}
            | {"known": np.concatenate([self.known(t, points) for t in range(len(steps))])}
        )

    @cached_property
    def _figures(self) -> list[Figures]:
        return step_figures(self.study, self.study.steps)

    @cached_property
    def _guided(self) -> Floats:
        return guided_starts(self.study, self._figures, self.study.start_storage)

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(self.study, self._figures)

    def _whole(self, t: int, storages: Floats) -> Floats:
        """[case, stock], with the guided plants on their guides."""
        whole = np.tile(self._guided[t], (len(storages), 1))
        whole[:, self.study.carried] = storages
        return whole

    def dispatches(self, t: int, storages: Floats, monitor: Monitor) -> Ledger:
        """The dispatch for the expected outcome from each of the storages. Where it ends is the target storage."""
        f = self._figures[t]
        values = self.policy.values
        count = len(storages)
        outcome = pick(pick(Outcome.expected(f), None), np.zeros(count, np.int64))
        level = ForwardRange.fixed(values.level(self.first + t, self._chances, storages))
        to_go = values.to_go(self.first + t + 1, self._chances @ self.policy.transitions[self.first + t])
        given = Given(f, Start.at(self.study, f, self._whole(t, storages)), outcome, level, to_go)
        with Workers(Options(), monitor) as workers:
            dispatch = submit_paths(self._dispatcher, given, workers.submit)()
        return Ledger(self.study, self.study.steps[t], dispatch).audited()


def read_values(project: Project, regime: str | None = None) -> ValueReading:
    policy = project.trained_policy()
    names = [fold(name) for name in policy.regimes]
    if regime is not None and fold(regime) not in names:
        raise refusal("regime", f"'{regime}' is not a regime. {suggestion(regime, policy.regimes)}")
    chosen = policy.start_regime if regime is None else names.index(fold(regime))
    # The values are those of whole steps, even if a forecast's Start has since cut the first.
    first = policy.first_step_of(project.study)
    study = replace(project.study, steps=policy.steps[first:])
    return ValueReading(study, project, policy, first, chosen, project.policy_status != "done")
