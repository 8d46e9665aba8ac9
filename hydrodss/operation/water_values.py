"""Reading a policy's water values on its grid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import solve_paths
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.project import Project
from hydrodss.policy.grid import Grid
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.sizing import MOST_SHOWN
from hydrodss.policy.values import GridValues
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.study.figures import Figures, guided_starts, step_figures
from hydrodss.study.parts.plants import cascade_hk
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class ValueReading:
    """A policy's values at the start of each of a study's steps, after one regime. `t` counts the study's steps."""

    study: Study
    policy: Policy
    first: int
    regime: int
    out_of_date: bool

    @property
    def grid(self) -> Grid:
        return self.policy.values.grid

    @property
    def today(self) -> Floats:
        return self.study.start_storage[self.study.reservoirs]

    @property
    def fits_on_grid(self) -> bool:
        """False where cuts span so many reservoirs that they can be read only along slices."""
        return isinstance(self.policy.values, GridValues) or np.prod(self.grid.shape, dtype=float) <= MOST_SHOWN

    @cached_property
    def _chances(self) -> Floats:
        return np.eye(len(self.policy.regimes))[self.regime]

    def at(self, t: int, storages: Floats) -> Floats:
        """The best Q at storages [case, reservoir]."""
        return self.policy.values.read(self.first + t, self._chances, storages)

    def surface(self, t: int) -> Floats:
        return self.at(t, self.grid.points).reshape(self.grid.shape)

    def axis(self, r: int) -> Floats:
        return self.grid.axes[r] if self.fits_on_grid else np.linspace(self.grid.empty[r], self.grid.full[r], 11)

    def across(self, reservoirs: tuple[int, ...], others: Floats) -> Floats:
        """Storages [case, reservoir] over those reservoirs' axes, the last fastest, with the rest at `others`."""
        mesh = np.meshgrid(*map(self.axis, reservoirs), indexing="ij")
        storages = np.tile(others, (mesh[0].size, 1))
        storages[:, list(reservoirs)] = np.column_stack([each.ravel() for each in mesh])
        return storages

    def marginals(self, t: int, r: int, others: Floats) -> tuple[Floats, Floats, Floats]:
        """Midway between a reservoir's grid points: the storage, and the marginal value per cms-d and per MWh."""
        storages = self.across((r,), others)
        middle = (storages[1:] + storages[:-1]) / 2
        water = np.diff(self.at(t, storages)) / np.diff(storages[:, r])
        hk = cascade_hk(self.study.plants, self._whole(t, middle))[:, self.study.reservoirs[r]]
        return middle[:, r], water, water / (24 * np.where(hk > 0, hk, np.nan))

    def slopes_at(self, t: int, points: Floats) -> Floats:
        """[point, reservoir]: the marginal value up to the next grid point or, at full, from the one before."""
        here, slopes = self.at(t, points), np.zeros(points.shape)
        for r in range(points.shape[1]):
            spacing = np.diff(self.axis(r)[:2])
            step = np.where(points[:, r] + spacing / 2 > self.grid.full[r], -spacing, spacing)
            slopes[:, r] = (self.at(t, points + step[:, None] * (np.arange(points.shape[1]) == r)) - here) / step
        return slopes

    @cached_property
    def listed_points(self) -> Floats:
        """Every grid point or, where there are too many, slices through today's storages."""
        if self.fits_on_grid:
            return self.grid.points
        return np.vstack([self.across((r,), self.today) for r in range(len(self.today))])

    def table(self) -> pd.DataFrame:
        points, steps, names = self.listed_points, self.study.steps, self.study.reservoir_names
        slopes = np.vstack([self.slopes_at(t, points) for t in range(len(steps))])
        return pd.DataFrame(
            {"start": [step.start for step in steps for _ in points]}
            | {f"storage {name}": np.tile(points[:, r], len(steps)) for r, name in enumerate(names)}
            | {"value": np.concatenate([self.at(t, points) for t in range(len(steps))])}
            | {f"water_value {name}": slopes[:, r] for r, name in enumerate(names)}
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
        whole = np.tile(self._guided[t], (len(storages), 1))
        whole[:, self.study.reservoirs] = storages
        return whole

    def dispatches(self, t: int, storages: Floats, monitor: Monitor) -> Ledger:
        """The dispatch for the expected outcome from each of the storages. Where it ends is the target storage."""
        f, values, count = self._figures[t], self.policy.values, len(storages)
        outcome = Outcome.of(np.tile(f.inflow, (count, 1)), np.ones(count), np.ones((count, len(f.hours))))
        level = ForwardRange.fixed(values.level(self.first + t, self._chances, storages))
        to_go = values.to_go(self.first + t + 1, self._chances @ self.policy.transitions[self.first + t])
        given = Given(f, Start.at(self.study, f, self._whole(t, storages)), outcome, level, to_go)
        with Workers(Options(), monitor) as workers:
            return Ledger(
                self.study, self.study.steps[t], solve_paths(self._dispatcher, given, workers.solve)
            ).audited()


def read_values(project: Project, regime: str | None = None) -> ValueReading:
    policy = project.trained_policy()
    names = [fold(name) for name in policy.regimes]
    if regime is not None and fold(regime) not in names:
        raise refusal("regime", f"'{regime}' is not a regime. {suggestion(regime, policy.regimes)}")
    chosen = policy.start_regime if regime is None else names.index(fold(regime))
    # The values are those of whole steps, even if a forecast's Start has since cut the first.
    first = policy.first_step_of(project.study)
    study = replace(project.study, steps=policy.steps[first:])
    return ValueReading(study, policy, first, chosen, project.policy_status != "done")
