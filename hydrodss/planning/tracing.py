"""Following a little more water through the futures.

Each future is run twice under the policy: as it is, and as a twin into which a parcel δ flows in the first step. With Δ
for twin less original, g for the discount to the first step, and V for the worth of the water left after the last,

    water value = E[ Σ_t g_t (Δ cash_t + Δ penalties_t + head_t) + g_T Δ V ] / δ.

Every term is read from the two ledgers, so nothing is shared out or scaled. The twin keeps the original's forward
level (at the best level, a change of it has no effect of the first order) and the original's heads. `head_t` is what
the twin's step, with the water that it leaves, gains when it is solved once more at its own heads.

Outcomes are drawn as training sees them, step by step, since those are the futures that the water values describe.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.catalogue import STOCK_COSTS
from hydrodss.dispatch.conditions import Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import STARTS
from hydrodss.dispatch.paths import submit_paths
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.state import State
from hydrodss.lp.program import Batch, Pending, Submit
from hydrodss.planning.stored_energy import energy_when_full
from hydrodss.policy.course import Course
from hydrodss.policy.stepping import Cases, Position, take_step, today
from hydrodss.progress import Monitor
from hydrodss.project.explanation import Kind
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.scenarios.paths import draw
from hydrodss.study.figures.figures import Figures

# A very small parcel shifts many times its own size between lakes of nearly equal worth, which drowns its uses in
# noise. So the parcel is the largest of these that is worth, per cms-d, what the smallest is.
PARCELS = 0.005 / 4.0 ** np.arange(6)  # shares of what the whole system stores
STILL_MARGINAL = 0.01
USED_UP = 1e-4  # of the parcel: twins that are closer than this have met
ORIGINAL, TWIN, AT_OWN_HEADS = range(3)

Use = tuple[Kind, str]  # and the thermal plant or the limit


@dataclass(eq=False)
class StepUses:
    """What the parcel changed in one step, per cms-d and not discounted. Arrays run over futures."""

    discount: float
    count: int
    money: dict[Use, Floats] = field(init=False)
    mwh: dict[Use, Floats] = field(init=False)  # sold or displaced
    spilled: Floats = field(init=False)  # the share of its energy
    worth: Floats = field(init=False)  # of all that it did in this step and is expected to do later

    def __post_init__(self) -> None:
        self.money = defaultdict(lambda: np.zeros(self.count))
        self.mwh = defaultdict(lambda: np.zeros(self.count))
        self.spilled = np.zeros(self.count)
        self.worth = np.zeros(self.count)


@dataclass(frozen=True, eq=False)
class Tracer:
    dispatcher: Dispatcher
    course: Course
    figures: Sequence[Figures]
    outcomes: Sequence[Outcomes]
    submit: Submit
    plant: int
    count: int  # of futures
    seed: int

    def trace(self, monitor: Monitor) -> list[StepUses]:
        steps = []
        for uses in self._steps(self._parcel()):
            steps.append(uses)
            monitor.advance("Following the water", len(steps) / len(self.figures))
        return steps

    def _parcel(self) -> float:
        study = self.dispatcher.study
        plant, hk = study.plants[self.plant], study.full_cascade_hk[self.plant]
        volumes = [
            plant.max_storage - plant.min_storage,
            self.figures[0].days * max(each.curve.flows.max() for each in study.plants),
            energy_when_full(study).sum() * 1000 / (24 * hk) if hk > 0 else 0.0,
        ]
        *larger, smallest = PARCELS * (max(volumes) or 1.0)
        marginal = next(self._steps(smallest)).worth.mean()
        for parcel in larger:
            if abs(next(self._steps(parcel)).worth.mean() - marginal) <= STILL_MARGINAL * abs(marginal):
                return float(parcel)
        return float(smallest)

    def _steps(self, parcel: float) -> Iterator[StepUses]:
        study, random = self.dispatcher.study, np.random.default_rng([self.seed, 2])
        state = State.of(study)
        runs = 3 if any(plant.curve.depends_on_head for plant in study.plants) else 2
        position = today(state, self.course, [self.course.regime] * self.count * runs)  # each future's runs in a row
        apart = np.arange(self.count)
        discounts = np.cumprod([1.0, *(f.discount for f in self.figures[1:])])
        for t, outcomes in enumerate(self.outcomes):
            uses = StepUses(float(discounts[t]), self.count)
            if len(apart):
                drawn = draw(outcomes.weights[position.regime[::runs]], random)
                order = np.lexsort([position.points[::runs].sum(axis=1), drawn])
                apart, k = apart[order], np.repeat(drawn[order], runs)
                inflow = outcomes.inflow[k]
                if t == 0:
                    inflow[np.arange(len(k)) % runs != ORIGINAL, self.plant] += parcel / self.figures[0].days
                outcome = Outcome.among(outcomes, k).with_inflow(inflow)
                dispatch = partial(self._dispatch, t, runs)
                position = _runs_of(position, order, runs)
                position, solved = take_step(state, self.course, t, position, outcome, outcomes.regime[k], dispatch)
                ledger = Ledger(study, study.steps[t], solved).audited()
                self._record(uses, apart, ledger, parcel, is_last=t == len(self.outcomes) - 1)
                points = position.points.reshape(len(apart), runs, -1)
                points[:, AT_OWN_HEADS:] = points[:, [TWIN]]
                points[..., -1] = points[:, [ORIGINAL], -1]
                still = np.flatnonzero(np.abs(points[:, TWIN] - points[:, ORIGINAL]).max(axis=1) > USED_UP * parcel)
                apart, position = apart[still], _runs_of(position, still, runs)
            yield uses

    def _dispatch(self, t: int, runs: int, cases: Cases) -> Dispatch:
        """Each future's runs are solved in a row, so that all break their ties alike."""
        study, f = self.dispatcher.study, self.figures[t]
        heads = cases.stocks.copy()
        heads[TWIN::runs] = heads[ORIGINAL::runs]
        parts = []
        for (k, _), given in zip(cases.groups, cases.givens(study, f), strict=True):
            start = Start.at(study, f, cases.stocks[k], heads=heads[k])
            parts.append(submit_paths(self.dispatcher, replace(given, start=start), self._submit_in_turn))
        return Dispatch.joined([wait() for wait in parts], cases.back)

    def _submit_in_turn(self, batch: Batch) -> Pending:
        """In the order of the starts, whatever the order of the batch."""
        turn = np.argsort(batch.cases[:, STARTS], kind="stable")
        pending = self.submit(replace(batch, cases=batch.cases[turn]))
        return lambda: pending()[np.argsort(turn)]

    def _record(self, uses: StepUses, k: Ints, ledger: Ledger, parcel: float, is_last: bool) -> None:
        d = ledger.dispatch
        runs = len(d.objective) // len(k)

        def change(figure: Floats, later: int = TWIN) -> Floats:
            return (figure[later::runs] - figure[later - 1 :: runs]) / parcel

        for use, money, mwh in _items(ledger):
            uses.money[use][k] += change(money)
            if mwh is not None:
                uses.mwh[use][k] += change(mwh)
        if runs > AT_OWN_HEADS:
            uses.money[Kind.HEAD, ""][k] = change(d.objective, AT_OWN_HEADS)
        if is_last:
            uses.money[Kind.KEPT, ""][k] = change(d.to_go)
        uses.spilled[k] = change(self._lost_by_spilling() @ ledger.volume(d.spill))
        uses.worth[k] = change(d.objective)

    def _lost_by_spilling(self) -> Floats:
        """By plant: the energy that a cms-d of its spill passes by, as a share of what the traced water can make."""
        study = self.dispatcher.study
        hk = study.full_cascade_hk
        if hk[self.plant] == 0:
            return np.zeros(len(hk))
        below = np.array([0.0 if plant.spills_to is None else hk[plant.spills_to] for plant in study.plants])
        return np.maximum(hk - below, 0) / hk[self.plant]


def _runs_of(position: Position, futures: Ints, runs: int) -> Position:
    return position[(futures[:, None] * runs + np.arange(runs)).ravel()]


def _items(ledger: Ledger) -> list[tuple[Use, Floats, Floats | None]]:
    """A step's whole reward, item by item, with the MWh that each sells or saves."""
    study, d, f = ledger.study, ledger.dispatch, ledger.dispatch.figures
    items: list[tuple[Use, Floats, Floats | None]] = []
    spot, forward = ledger.trade_revenue
    items.append(((Kind.SOLD, ""), (spot + forward).sum(axis=(0, 1)), ledger.energy(d.sold - d.bought).sum(axis=0)))
    for n, unit in enumerate(study.power.thermals):
        saved = -ledger.energy(d.thermal[n])
        items.append(((Kind.THERMAL, unit.name), f.thermal_cost[n] * saved, saved))
    items += [((Kind.THERMAL, each.label.lower()), ledger.money[each.name], None) for each in STOCK_COSTS]
    shortfall = ledger.energy(d.shortfall).sum(axis=0)
    unserved = shortfall + ledger.energy(d.shed).sum(axis=0)
    items.append(((Kind.SHORTAGE, ""), ledger.money["shortage_cost"] - study.imbalance_cost * shortfall, -unserved))
    items.append(((Kind.SPILLED, ""), ledger.money["spill_cost"], None))
    for n, limit in enumerate(study.soft_limits):
        name = f"{limit.owner_name}, {limit.name}"
        items.append(((Kind.LIMIT, name), -ledger.miss_costs[n], None))
    listed = np.sum([money for _, money, _ in items], axis=0)
    return [*items, ((Kind.OTHER, ""), ledger.cash + ledger.penalties - listed, None)]
