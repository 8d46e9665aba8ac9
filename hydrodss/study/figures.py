"""Each step's figures: everything that the dispatch needs and that is known in advance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.study.calendar import Step
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.parts.areas import area_figures
from hydrodss.study.parts.capacity import capacity_figures, daily_availability
from hydrodss.study.parts.evaporation import evaporation_figures
from hydrodss.study.parts.limit_figures import limit_figures
from hydrodss.study.parts.lines import line_figures
from hydrodss.study.parts.markets import market_figures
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
    evaporation: Floats  # m³/s for each km² of surface
    most_evaporation: Floats  # m³/s: more than can evaporate at any storage
    availability: Floats
    capacity: Floats  # MW, before availability and reserve
    guide: Floats  # NaN for a plant without one
    waterway_max: Floats
    equipment_max: Floats  # one kind after another: see `Equipment.in_service`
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
    limit_slack: Floats  # infinite where only its inner limits hold; else zero
    inner_share: Floats  # these three run over the study's inner slots
    inner_limit: Floats  # out of reach where the slot is idle
    inner_weight: Floats  # its penalty, over that of its limit
    missing_water_price: float


def step_figures(study: Study, steps: Sequence[Step], view: View = View.FORECAST) -> list[Figures]:
    """Raises InputError if the sheets leave one of the steps uncovered."""
    span = Span(steps, view, Problems())
    figures = span_figures(study, span)
    span.problems.raise_errors()
    return figures


def span_figures(study: Study, span: Span) -> list[Figures]:
    days = span.lengths
    fine = span.by_hour() if study.has_times_of_day else span
    availability = daily_availability(study, fine)

    def by_block(series: Iterable[Series]) -> Floats:
        means = (study.blocks.means(each, span) for each in series)
        return stacked(means, span, len(study.blocks.names))

    columns = {
        "days": days,
        "discount": (1 + study.settings.discount_rate) ** (-days / 365),
        "hours": span.mean(study.blocks.daily_shares(span)) * 24 * days[:, None],
        "inflow": span.means(study.inflows),
        "waterway_max": stacked((span.means(waterway.capacity) for waterway in study.waterways), span, 1)[..., 0],
        "equipment_max": np.hstack([each.capacity(study, fine) for each in EQUIPMENT]),
        **area_figures(study, by_block),
        **thermal_figures(study, fine),
        **line_figures(study, fine),
        **market_figures(study, by_block),
        **evaporation_figures(study, span),
        **capacity_figures(study, fine, availability),
        **limit_figures(study, fine, availability),
    }
    return [Figures(**{name: column[t] for name, column in columns.items()}) for t in range(len(days))]


def guided_starts(study: Study, figures: Sequence[Figures], first: Floats) -> Floats:
    """[step, plant]: training starts a guided plant on the previous step's guide. Other plants keep `first`."""
    guides = np.array([first, *(step.guide for step in figures[:-1])])
    return np.where(np.isnan(guides), study.start_storage, guides)
