"""Two sides that are compared pay the same for a shortage or a missed limit.

A blank Imbalance cost follows a study's dearest price, and blank penalties follow that and its largest HK. So each
side of a comparison is counted at the rates of one of them.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.policy.problem import training_problem
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.study.assemble import ABOVE_THE_DEAREST
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study


def at_rates_of(study: Study, base: Study) -> Study:
    """An Imbalance cost that is typed on either side is a difference between them, and stays."""
    is_typed = study.settings.imbalance_cost or base.settings.imbalance_cost
    rates = replace(base.rates, imbalance_cost=study.imbalance_cost) if is_typed else base.rates
    kept = replace(study, imbalance_cost=rates.imbalance_cost, kept_rates=rates)
    return kept if is_typed else ranked_above(kept, study.imbalance_cost / ABOVE_THE_DEAREST)


def ranked_above(study: Study, price: float) -> Study:
    """Past the Imbalance cost, it would pay to shed load and miss limits in order to sell.

    So the dispatch is given higher rates. What it still misses is counted at the study's own: see `Ledger.audited`.
    """
    if price < study.imbalance_cost:
        return study
    return replace(study, imbalance_cost=ABOVE_THE_DEAREST * price, kept_rates=study.rates)


def dearest_price(figures: Iterable[Figures], factors: Iterable[Floats]) -> float:
    """`factors` are each step's, [block], [outcome, block] or [market, outcome, block]."""
    prices = (f.price[:, None] * factor for f, factor in zip(figures, factors, strict=True))
    return max(float(np.abs(price).max(initial=0)) for price in prices)


def project_at_rates_of(project: Project, base: Study, monitor: Monitor) -> Project:
    """Its cells do not say so: a study that is read from them again has rates of its own."""
    study = at_rates_of(project.study, base)
    if study.imbalance_cost < project.study.imbalance_cost:
        project = project.with_scenarios(monitor)
        assert project.scenarios
        stages = training_problem(project.study, project.scenarios, 1).stages
        factors = (stage.outcomes.spot_factors for stage in stages)
        study = ranked_above(study, dearest_price((stage.figures for stage in stages), factors))
    return project.with_study(study)
