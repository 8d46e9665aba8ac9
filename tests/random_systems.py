"""Random small systems, and their whole scenario tree as one LP, written apart from the program's formulation."""

from dataclasses import dataclass

import highspy
import numpy as np
from studies import PLANT_COLUMNS, book, settings

from hydrodss import Project

STEPS, SHARES, IMBALANCE, RATE = 3, (8, 16), 500, 20


@dataclass
class System:
    """Two reservoirs in cascade, two blocks, gas, and a market with forward trade."""

    seed: int
    forward: bool = True
    regimes: bool = False
    risk: tuple[float, float] = (0, 1)

    def __post_init__(self):
        r = np.random.default_rng(self.seed)
        self.size, self.flow, self.hk = r.integers(8, 30, 2), r.integers(5, 12, 2), r.uniform(0.5, 2, 2).round(2)
        self.start, self.end_value = (self.size * r.uniform(0.1, 0.9, 2)).round(1), r.integers(0, 2500, 2)
        self.inflow, self.chance = r.integers(0, 12, (4, 2)), r.dirichlet(np.full(4, 4))
        self.load_factor, self.price_factor = r.uniform(0.8, 1.2, 4).round(2), r.uniform(0.5, 1.5, 4).round(2)
        self.load, self.price = r.integers(5, 25, 2), r.integers(15, 90, (STEPS, 2))
        self.gas, self.gas_cost, self.tie, self.fee = (
            r.integers(2, 8),
            r.integers(40, 140),
            r.integers(3, 9),
            r.integers(1, 9),
        )
        self.min_flow, self.drawdown, self.penalty = r.integers(2, 9), r.integers(2, 8), r.integers(500, 6000)
        self.stay = r.uniform(0.6, 0.9)

    def project(self, money=1.0, size=1.0):
        """The same system in another currency, or at another size."""

        def rows(header, *lines):
            return "\n".join([header, *("|".join(map(str, line)) for line in lines)])

        risk = {"Risk_weight": 100 * self.risk[0], "Risk_tail": 100 * self.risk[1]} | (
            {"Start_regime": "R0"} if self.regimes else {}
        )
        plants = [
            (
                f"P{p}",
                0,
                *(size * x[p] for x in (self.size, self.start, self.flow)),
                self.hk[p],
                money * self.end_value[p],
                "" if p else "P1",
            )
            for p in range(2)
        ]
        scenarios = [
            (
                k,
                f"R{k // 2}" * self.regimes,
                self.chance[k],
                *size * self.inflow[k],
                self.load_factor[k],
                self.price_factor[k],
            )
            for k in range(4)
        ]
        moves = [(f"R{a}", f"R{b}", self.stay if a == b else 1 - self.stay) for a in range(2) for b in range(2)]
        limits = (
            ("P1", "Min outflow", size * self.min_flow, money * self.penalty),
            ("P0", "Max drawdown", size * self.drawdown, money * self.penalty),
        )
        return Project(
            book(
                Study=settings(
                    f"{STEPS} days", Imbalance_cost=money * IMBALANCE, Discount_rate=RATE, Forward_levels=9, **risk
                ),
                Hours=rows("When|Day|Night", ("", *SHARES)),
                Plants=rows(f"{PLANT_COLUMNS}|Flows to", *plants),
                Limits=rows("Plant|Limit|Value|Penalty", *limits),
                Load=rows("Day|Night", size * self.load),
                Thermal=rows("Plant|Max|Cost", ("Gas", size * self.gas, money * self.gas_cost)),
                Markets=rows("Market|Fee", ("M", money * self.fee)),
                Prices=rows(
                    "When|Market|Day|Night", *((f"2026-10-0{t + 1}", "M", *money * self.price[t]) for t in range(STEPS))
                ),
                Ties=rows("Market|Direction|All", ("M", "Import", size * self.tie), ("M", "Export", size * self.tie)),
                Forward=rows("Market|Bound|All", ("M", "Min", -3 * size), ("M", "Max", 3 * size))
                if self.forward
                else None,
                Scenarios=rows("Scenario|Regime|Probability|P0|P1|Load factor|Price factor", *scenarios),
                Regimes=rows("From|To|Probability", *moves) if self.regimes else None,
            )
        )

    def chances(self, previous):
        if not self.regimes:
            return self.chance
        within = self.chance / self.chance.reshape(2, 2).sum(axis=1).repeat(2)
        return within * np.where(np.arange(4) // 2 == previous, self.stay, 1 - self.stay)

    def tree_value(self):
        lp = highspy.Highs()
        lp.setOptionValue("output_flag", False)
        lp.maximize(self._node(lp, 0, list(self.start), 0))
        return lp.getObjectiveValue()

    def _node(self, lp, t, storage, regime):
        if t == STEPS:
            return sum(float(worth) * kept for worth, kept in zip(self.end_value, storage, strict=True))
        forward = lp.addVariable(-3 * self.forward, 3 * self.forward)
        (weight, tail), threshold, value = self.risk, lp.addVariable(-np.inf), 0
        for k, chance in enumerate(self.chances(regime).tolist()):
            reward, end = self._dispatch(lp, t, k, storage, forward)
            result, under = reward + self._node(lp, t + 1, end, k // 2), lp.addVariable()
            lp.addConstr(under >= threshold - result)  # Rockafellar and Uryasev's form of the tail's mean
            value = value + chance * ((1 - weight) * result + weight * (threshold - under * (1 / tail)))
        return (1 + RATE / 100) ** (-1 / 365) * value

    def _dispatch(self, lp, t, k, storage, forward):
        reward, released = 0, [0, 0]
        for b, hours in enumerate(SHARES):
            turbine, spill = [lp.addVariable(0, most) for most in self.flow], lp.addVariables(2)
            gas, (sold, bought, short, over, missed) = lp.addVariable(0, self.gas), lp.addVariables(5)
            net, price = forward + sold - bought, float(self.price[t, b])
            lp.addConstr(-float(self.tie) <= net <= float(self.tie))
            hydro = float(self.hk[0]) * turbine[0] + float(self.hk[1]) * turbine[1]
            lp.addConstr(hydro + gas + short - over - net == float(self.load[b] * self.load_factor[k]))
            lp.addConstr(turbine[1] + spill[1] + missed >= float(self.min_flow))
            trade = (
                price * forward
                + price * float(self.price_factor[k]) * (sold - bought)
                - float(self.fee) * (sold + bought)
            )
            reward = reward + hours * (
                trade - float(self.gas_cost) * gas - IMBALANCE * (short + over) - float(self.penalty) / 24 * missed
            )
            released = [released[p] + hours / 24 * (turbine[p] + spill[p]) for p in range(2)]
        end, too_fast = [lp.addVariable(0, most) for most in self.size], lp.addVariable()
        lp.addConstr(end[0] + released[0] - storage[0] == float(self.inflow[k, 0]))
        lp.addConstr(end[1] + released[1] - released[0] - storage[1] == float(self.inflow[k, 1]))
        lp.addConstr(end[0] + too_fast - storage[0] >= -float(self.drawdown))
        return reward - float(self.penalty) * too_fast, end
