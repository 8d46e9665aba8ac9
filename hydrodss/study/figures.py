"""Each step's figures: everything that the dispatch needs and that is known in advance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.study.calendar import Step, weighted_step_means
from hydrodss.study.parts.areas import area_figures
from hydrodss.study.parts.limit_kinds import (
    AVAILABILITY,
    FIXED_RELEASE,
    FIXED_STORAGE,
    FLOOR,
    GUIDE,
    MAX_GENERATION,
    MIN_OUTFLOW,
    Measure,
)
from hydrodss.study.parts.lines import line_figures
from hydrodss.study.parts.markets import market_figures
from hydrodss.study.parts.plants import cascade
from hydrodss.study.parts.pumps import pump_figures
from hydrodss.study.parts.step_means import stacked
from hydrodss.study.parts.thermal import thermal_figures
from hydrodss.study.series import Series, Span, View
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays run over plants, areas, markets, thermal plants, lines, waterways or soft limits; blocks come last."""

    days: float
    discount: float
    hours: Floats
    inflow: Floats  # expected
    availability: Floats
    capacity: Floats  # MW, before availability and reserve
    guide: Floats  # NaN for a plant without one
    waterway_max: Floats
    pump_max: Floats
    load: Floats
    other_supply: Floats
    thermal_min: Floats
    thermal_max: Floats
    thermal_cost: Floats
    line_max: Floats
    line_cost: Floats
    line_loss: Floats  # a share
    price: Floats
    import_limit: Floats
    export_limit: Floats
    forward_min: Floats
    forward_max: Floats
    limit: Floats  # infinite where it does not apply
    penalty: Floats
    limit_share: Floats  # of the step, for which a miss counts
    missing_water_price: float


def step_figures(study: Study, steps: Sequence[Step], view: View = View.FORECAST) -> list[Figures]:
    """Raises InputError if the sheets leave one of the steps uncovered."""
    span = Span(steps, view, Problems())
    figures = span_figures(study, span)
    span.problems.raise_errors()
    return figures


def span_figures(study: Study, span: Span) -> list[Figures]:
    days = np.array([float(step.days) for step in span.steps])
    weights = study.blocks.weights(span.days, span.view)

    def by_block(series: Iterable[Series]) -> Floats:
        means = (weighted_step_means(span.covering(each), weights, span.steps) for each in series)
        return stacked(means, span, len(study.blocks.names))

    columns = {
        "days": days,
        "discount": (1 + study.settings.discount_rate) ** (-days / 365),
        "hours": span.mean(study.blocks.daily_shares(span)) * 24 * days[:, None],
        "inflow": span.means(study.inflows),
        "waterway_max": stacked((span.means(waterway.capacity) for waterway in study.waterways), span, 1)[..., 0],
        **pump_figures(study, span),
        **area_figures(study, by_block),
        **thermal_figures(study, span),
        **line_figures(study, span),
        **market_figures(study, by_block),
        **_capacities(study, span),
        **_soft_limits(study, span),
    }
    return [Figures(**{name: column[t] for name, column in columns.items()}) for t in range(len(days))]


def _capacities(study: Study, span: Span) -> dict[str, Floats]:
    rated = np.array([plant.max_generation for plant in study.plants])
    availability = np.ones((len(span.days), len(rated)))
    capacity = availability * rated
    for limit in study.limits:
        if limit.kind is AVAILABILITY:
            availability[:, limit.owner] = np.fmin(span.daily(limit.series)[:, 0] / 100, 1)
        elif limit.kind is MAX_GENERATION:
            capacity[:, limit.owner] = np.fmin(span.daily(limit.series)[:, 0], rated[limit.owner])
    for outage in study.outages if span.view is not View.NORMAL else ():
        if outage.mw > 0 and rated[outage.plant] > 0:
            availability[span.days.covered(outage.when), outage.plant] -= outage.mw / rated[outage.plant]
    return {"availability": span.mean(np.maximum(availability, 0)), "capacity": span.mean(capacity)}


def most_water_is_worth(study: Study) -> float:
    """The most that a cms-d can be worth as energy. Blank penalties are multiples of it, so they suit any currency."""
    return 24 * study.imbalance_cost * (float(study.full_cascade_hk.max(initial=0)) or 1.0)


def outflow_penalties(study: Study, penalty: Floats, plant: int) -> Floats:
    """The Min outflow penalties at and below a plant. `penalty` has soft limits on its last axis."""
    below = set(cascade(study.plants, plant))
    return penalty @ np.array([limit.kind is MIN_OUTFLOW and limit.owner in below for limit in study.soft_limits])


def _soft_limits(study: Study, span: Span) -> dict[str, Floats]:
    worth, limits = most_water_is_worth(study), study.soft_limits
    value, penalty, share = np.zeros((3, len(span.steps), len(limits)))
    guide = np.full((len(span.steps), len(study.plants)), np.nan)
    of_energy = np.array([limit.kind.measure is Measure.GENERATION for limit in limits], bool)
    fixed = np.array([limit.kind in (FIXED_RELEASE, FIXED_STORAGE) for limit in limits], bool)
    per_water = np.where(of_energy, worth / study.imbalance_cost, 1.0)
    # Guides, and then what is fixed by hand, come last: their blank penalties build on the others.
    for n, limit in sorted(enumerate(limits), key=lambda pair: (fixed[pair[0]], pair[1].kind is GUIDE)):
        blank = np.full(len(span.steps), 2 * (study.imbalance_cost if of_energy[n] else worth))
        if limit.kind is GUIDE:
            blank += outflow_penalties(study, penalty, limit.owner)
        elif fixed[n]:
            blank += 2 * penalty @ (per_water * ~fixed)
        value[:, n], penalty[:, n], share[:, n] = limit.by_step(span, blank)
        if limit.kind is GUIDE:
            guide[:, limit.owner] = value[:, n]
    dearest = max([worth, *(plant.spill_cost for plant in study.plants)])
    # Water that is kept relieves a storage floor in every later step, and must still not be worth inventing.
    recurs = (
        np.array([limit.kind.measure is Measure.STORAGE and limit.side == FLOOR for limit in limits], bool) & ~fixed
    )
    later = len(study.steps) + (0 if study.has_end_values else len(study.normal_steps))
    relief = penalty @ per_water + later * (penalty @ recurs).max()
    return {
        "limit": value,
        "penalty": penalty,
        "limit_share": share,
        "guide": guide,
        "missing_water_price": 2 * (dearest + relief),
    }


def guided_starts(study: Study, figures: Sequence[Figures], first: Floats) -> Floats:
    """[step, plant]: training starts a guided plant on the previous step's guide. Other plants keep `first`."""
    guides = np.array([first, *(step.guide for step in figures[:-1])])
    return np.where(np.isnan(guides), study.start_storage, guides)
