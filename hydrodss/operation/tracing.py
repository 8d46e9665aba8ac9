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
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import STARTS
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import solve_paths
from hydrodss.dispatch.solvers.lp import Answers, Batch
from hydrodss.operation.control import Course
from hydrodss.operation.explanation import Kind
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.stored_energy import energy_when_full
from hydrodss.progress import Monitor
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.scenarios.paths import draw
from hydrodss.study.figures import Figures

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
    solve: Callable[[Batch], Answers]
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
        empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in study.plants]).T
        storage = np.tile(study.start_storage, (2, self.count, 1))  # [ORIGINAL or TWIN, future, plant]
        previous = np.full(self.count, self.course.regime)
        apart = np.ones(self.count, bool)
        discounts = np.cumprod([1.0, *(f.discount for f in self.figures[1:])])
        for t, outcomes in enumerate(self.outcomes):
            uses = StepUses(float(discounts[t]), self.count)
            drawn = draw(outcomes.weights[previous], random)
            for regime in np.unique(outcomes.regime[drawn[apart]]):
                k = np.flatnonzero(apart & (outcomes.regime[drawn] == regime))
                k = k[np.lexsort([storage[ORIGINAL, k] @ study.full_cascade_hk, drawn[k]])]
                ledger = self._dispatch(t, storage[:, k], previous[k], drawn[k], parcel)
                self._record(uses, k, ledger, parcel, is_last=t == len(self.outcomes) - 1)
                ends = ledger.dispatch.end.T.reshape(len(k), -1, len(study.plants))
                storage[:, k] = ends[:, [ORIGINAL, TWIN]].swapaxes(0, 1).clip(empty, full)
            previous = outcomes.regime[drawn]
            apart &= np.abs(storage[TWIN] - storage[ORIGINAL]).max(axis=1) > USED_UP * parcel
            yield uses

    def _dispatch(self, t: int, storage: Floats, previous: Ints, drawn: Ints, parcel: float) -> Ledger:
        """Futures that share a regime. Each one's runs are solved in a row, so that all break their ties alike."""
        study, f, outcomes = self.dispatcher.study, self.figures[t], self.outcomes[t]
        regimes = np.eye(len(self.course.policy.regimes))
        with_head = t > 0 and any(plant.curve.depends_on_head for plant in study.plants)
        runs = 3 if with_head else 2
        future, run = np.divmod(np.arange(len(drawn) * runs), runs)
        level = np.zeros(len(drawn))
        for regime in np.unique(previous):
            after = previous == regime
            level[after] = self.course.level(t, regimes[regime], storage[ORIGINAL, after][:, study.reservoirs])
        water = storage[np.where(run == ORIGINAL, ORIGINAL, TWIN), future]
        heads = Start.at(study, f, storage[np.where(run == AT_OWN_HEADS, TWIN, ORIGINAL), future])
        start = replace(Start.at(study, f, water), segment_flow=heads.segment_flow, segment_hk=heads.segment_hk)
        k = drawn[future]
        inflow = outcomes.inflow[k]
        if t == 0:
            inflow[run == TWIN, self.plant] += parcel / f.days
        given = Given(
            f,
            start,
            Outcome.of(inflow, outcomes.load[k], outcomes.price[k]),
            ForwardRange.fixed(level[future]),
            self.course.to_go(t, regimes[outcomes.regime[drawn[0]]]),
        )
        dispatch = solve_paths(self.dispatcher, given, self._solve_in_turn)
        return Ledger(study, study.steps[t], dispatch).audited()

    def _solve_in_turn(self, batch: Batch) -> Answers:
        """In the order of the starts, whatever the order of the batch."""
        turn = np.argsort(batch.cases[:, STARTS], kind="stable")
        answers, back = self.solve(replace(batch, cases=batch.cases[turn])), np.argsort(turn)
        return Answers(answers.objective[back], answers.primal[back], answers.dual[back])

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


def _items(ledger: Ledger) -> list[tuple[Use, Floats, Floats | None]]:
    """A step's whole reward, item by item, with the MWh that each sells or saves."""
    study, d, f = ledger.study, ledger.dispatch, ledger.dispatch.figures
    items: list[tuple[Use, Floats, Floats | None]] = []
    spot, forward = ledger.trade_revenue
    items.append(((Kind.SOLD, ""), (spot + forward).sum(axis=(0, 1)), ledger.energy(d.sold - d.bought).sum(axis=0)))
    for n, unit in enumerate(study.power.thermals):
        saved = -ledger.energy(d.thermal[n])
        items.append(((Kind.THERMAL, unit.name), f.thermal_cost[n] * saved, saved))
    shortfall = ledger.energy(d.shortfall).sum(axis=0)
    unserved = shortfall + ledger.energy(d.shed).sum(axis=0)
    items.append(((Kind.SHORTAGE, ""), ledger.money["shortage_cost"] - study.imbalance_cost * shortfall, -unserved))
    items.append(((Kind.SPILLED, ""), ledger.money["spill_cost"], None))
    for n, limit in enumerate(study.soft_limits):
        name = f"{limit.owner_name}, {limit.name}"
        items.append(((Kind.LIMIT, name), -f.penalty[n] * ledger.misses[n], None))
    listed = np.sum([money for _, money, _ in items], axis=0)
    return [*items, ((Kind.OTHER, ""), ledger.cash + ledger.penalties - listed, None)]
