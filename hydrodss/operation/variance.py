"""The difference in money between a plan and what happened, cause by cause.

The plan's releases are dispatched again with first the actual inflows, then the prices too, then the loads too, and
last with the actual releases in their place. Each cause is what its turn changes, so the causes add up. A result is
cash less penalties, plus the water left at the plan's own water values, and is not discounted.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import EndValues
from hydrodss.operation.happened import Happened
from hydrodss.operation.held import Held, Operation
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.results import Plan
from hydrodss.operation.schedule import expected_outcomes
from hydrodss.progress import Monitor
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.parts.actuals import INFLOW, LOAD, PRICE
from hydrodss.study.parts.end_values import EndValue
from hydrodss.study.study import Study

OPERATION, UNACCOUNTED = "Operation", "Unaccounted water"


@dataclass(frozen=True, eq=False)
class _Replay:
    """Arrays run over steps. NaN in `actual` leaves the plan's figure."""

    study: Study
    forward_levels: Floats
    operation: Operation
    actual: dict[str, Floats]

    def run(self) -> tuple[float, float, Floats]:
        """Cash, penalties and the end storages."""
        held = Held.to(self.study, self.operation)
        planned = step_figures(held.study, held.study.steps)
        outcomes = expected_outcomes(held.study, planned)
        figures = [self._figures(t, f, outcomes[t]) for t, f in enumerate(planned)]
        # The Imbalance cost must stay above every price, or shedding load to sell would pay.
        dearest = max(float(np.abs(f.price * o.price).max(initial=0)) for f, o in zip(figures, outcomes, strict=True))
        study = replace(held.study, imbalance_cost=max(held.study.imbalance_cost, 1.01 * dearest))
        dispatcher, storage = Dispatcher(study, figures), study.start_storage
        cash = penalties = 0.0
        for t, (step, f) in enumerate(zip(study.steps, figures, strict=True)):
            outcome = Outcome.of(self._known(INFLOW, t, outcomes[t].inflow), outcomes[t].load, outcomes[t].price)
            level = ForwardRange.fixed(self.forward_levels[t])
            dispatch, _ = solve_steps(dispatcher, [Given(f, Start.at(study, f, storage), outcome, level, EndValues())])[
                0
            ]
            ledger = Ledger(study, step, dispatch).audited()
            # Forward trade was settled at the expected prices, whatever the spot price came to.
            settled = (dispatch.forward[..., 0] * (planned[t].price - f.price) * f.hours).sum()
            cash += float(ledger.cash[0] + settled)
            penalties += held.penalties(ledger)
            storage = dispatch.end[:, 0]
        return cash, penalties, storage

    def _known(self, column: str, t: int, planned: Floats) -> Floats:
        actual = self.actual[column][t] if column in self.actual else planned
        return np.where(np.isnan(actual), planned, actual)

    def _figures(self, t: int, f: Figures, outcome: Outcome) -> Figures:
        """The blocks keep their shape, and take the actual mean."""

        def moved(column: str, by_block: Floats, factor: Floats) -> Floats:
            planned = (by_block * factor) @ f.hours / f.hours.sum()
            actual = self._known(column, t, planned)
            scales = (planned > 0) & (actual >= 0)
            scaled = by_block * (actual / np.where(scales, planned, 1))[:, None]
            return np.where(scales[:, None], scaled, by_block + (actual - planned)[:, None])

        return replace(f, price=moved(PRICE, f.price, outcome.price), load=moved(LOAD, f.load, outcome.load))


def money_by_cause(plan: Plan, end: date, happened: Happened, monitor: Monitor) -> dict[str, pd.DataFrame]:
    """The tables "causes" and "money", from the plan's first day up to `end`."""
    study = plan.study
    steps = tuple(replace(step, end=min(step.end, end)) for step in study.steps if step.start < end)

    def planned(column: str) -> Floats:
        return plan.tables["plants"][column].to_numpy(float).reshape(len(study.steps), -1)[: len(steps)]

    values = np.nan_to_num(planned("water_value")[-1])
    plants = tuple(
        replace(plant, end_value=EndValue(np.array([plant.min_storage]), np.array([value])))
        for plant, value in zip(study.plants, values, strict=True)
    )
    release = planned("turbine") + planned("spill")
    as_planned = Operation(release, planned("spill"), np.full(release.shape, np.nan))
    levels = np.nan_to_num(plan.tables["steps"]["forward_level"].to_numpy(float), nan=0.5)
    turns = {"Planned": _Replay(replace(study, steps=steps, plants=plants, end_energy=None), levels, as_planned, {})}
    replay = turns["Planned"]
    for column in (INFLOW, PRICE, LOAD):
        turns[column] = replay = replace(replay, actual=replay.actual | {column: happened.means(column, steps)})
    done = Operation.of(happened, steps)
    release, spill = np.where(done.known, done.release, release), np.where(done.known, done.spill, as_planned.spill)
    turns[OPERATION] = replace(replay, operation=Operation(release, spill, done.end_storage))

    rows = []
    for n, (name, turn) in enumerate(turns.items()):
        monitor.advance("Setting the plan beside what happened", n / len(turns))
        cash, penalties, storage = turn.run()
        rows.append((name, cash, penalties, float(values @ (storage - study.start_storage))))
    measured = np.where(np.isnan(done.end_storage[-1]), storage, done.end_storage[-1])
    rows.append((UNACCOUNTED, cash, penalties, float(values @ (measured - study.start_storage))))
    money = pd.DataFrame(rows, columns=["side", "cash", "penalties", "stored_change"])
    money["net"] = money["cash"] + money["penalties"] + money["stored_change"]
    causes = pd.DataFrame({"cause": money["side"][1:].tolist(), "change": np.diff(money["net"])})
    return {"causes": causes, "money": money.iloc[[0, -1]].assign(side=["planned", "actual"]).reset_index(drop=True)}
