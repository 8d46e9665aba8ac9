"""Random small rivers with the features on which figures go wrong: each seed has some of them, and says which."""

from dataclasses import dataclass

import numpy as np
from studies import book, settings

from hydrodss import Project

FEATURES = ("deep storage", "strong head", "a small pond", "mixed steps", "part-step limits", "a cheap guide")


def rows(header, *lines):
    return "\n".join([header, *("|".join(map(str, line)) for line in lines)])


@dataclass
class River:
    """A lake above a plant with little storage, which serve a load beside thermal plants and a narrow tie."""

    seed: int

    def __post_init__(self):
        r = np.random.default_rng([self.seed, 12])
        self.features = {FEATURES[self.seed % len(FEATURES)], *(name for name in FEATURES[1:5] if r.random() < 0.3)}
        self.inflow, self.spread = round(r.uniform(3, 6), 2), round(r.uniform(0.4, 0.9), 2)
        years = r.uniform(2, 4) if "deep storage" in self.features else r.uniform(0.15, 0.6)
        self.size = round(365 * self.inflow * years)
        self.start = round(self.size * r.uniform(0.4, 0.7))
        self.hk = round(r.uniform(1.2, 2), 2)
        self.empty_head = round(r.uniform(0.5, 0.7), 2) if "strong head" in self.features else 1
        self.pond = round(r.uniform(0, 1), 2) if "a small pond" in self.features else 60
        self.costs = np.sort(r.integers(20, 300, 3))
        self.limit_days = np.sort(r.choice(np.arange(2, 31), 4, replace=False))
        self.flow_limits = (self.inflow * r.uniform([0.3, 1.0], [0.7, 1.4])).round(2)
        if r.random() < 0.3:
            self.features.add("a part-step storage limit")
        # By its last day the lake must have kept a twentieth of its inflow, or let go of a fifth more than that inflow.
        self.storage_limit, kept = ("Min storage", 0.05) if r.random() < 0.5 else ("Max storage", -0.2)
        self.storage_bound = round(self.start + kept * self.inflow * self.limit_days[2], 1)

    def project(self, horizon=None, certain=False):
        """With `certain`, the inflow is its mean, the water has an End value, and a storage limit can be met."""
        if horizon is None:
            horizon = "3 days, 2 weeks, 5 months" if "mixed steps" in self.features else "6 months"
        flow, guided = 2.5 * self.inflow, "a cheap guide" in self.features
        energy = self.inflow * (self.hk + 1)
        end_value = 24 * 60 * (self.hk + 1) if certain or "deep storage" not in self.features else ""
        plants = [
            ("Lake", "Weir", 0, self.size, self.start, end_value, ""),
            ("Weir", "", 0, 60 * guided, 30 * guided, "", self.pond),
        ]
        curves = [("Lake", 0, flow, flow * self.hk * self.empty_head), ("Lake", self.size, flow, flow * self.hk)]
        limits = [("Weir", "Guide storage", "", "", 30, 150)] if guided else []
        if "part-step limits" in self.features:
            a, b, c, d = (f"2026-10-{day:02}" for day in self.limit_days)
            limits += [("Lake", "Max outflow", a, b, self.flow_limits[0], "")]
            limits += [("Lake", "Min outflow", c, d, self.flow_limits[1], "")]
        if certain and "a part-step storage limit" in self.features:
            first, last = (f"2026-10-{day:02}" for day in (self.limit_days[2] - 1, self.limit_days[2]))
            limits += [("Lake", self.storage_limit, first, last, self.storage_bound, "")]
        # Two regimes that do not last, so that a simulation draws each step afresh, as training does.
        outcomes = [("A", "Dry", 1 - self.spread), ("B", "Dry", 1), ("C", "Wet", 1), ("D", "Wet", 1 + self.spread)]
        scenarios = rows("Scenario|Regime|Lake", *((*each[:2], each[2] * self.inflow) for each in outcomes))
        moves = rows("From|To|Probability", *((a, b, 0.5) for a in ("Dry", "Wet") for b in ("Dry", "Wet")))
        return Project(
            book(
                Study=settings(
                    horizon, Imbalance_cost=600, **({} if certain else {"Discount_rate": 10, "Start_regime": "Dry"})
                ),
                Hours="When|Day|Night\n|10|14",
                Plants=rows("Plant|Flows to|Min storage|Max storage|Start storage|End value|Pond", *plants),
                Curves=rows("Plant|Storage|Flow|Generation", *curves, ("Weir", 0, flow, flow)),
                Limits=rows("Plant|Limit|From|To|Value|Penalty", *limits) if limits else None,
                Inflows=f"When|Lake\n|{self.inflow}",
                Load=rows("Day|Night", (1.7 * energy, 0.9 * energy)),
                Thermal=rows("Plant|Max|Cost", *((f"T{n}", 0.35 * energy, cost) for n, cost in enumerate(self.costs))),
                Markets="Market\nSpot",
                Prices="Market|Day|Night\nSpot|45|15",
                Ties=rows("Market|Direction|All", ("Spot", "Import", 0), ("Spot", "Export", energy)),
                Scenarios=None if certain else scenarios,
                Regimes=None if certain else moves,
            )
        )
