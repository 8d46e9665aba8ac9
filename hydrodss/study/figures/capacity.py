"""What is in service at each hydro plant, and the most that it may generate."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.outages import mw_out
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import AVAILABILITY, MAX_GENERATION


def daily_availability(study: Study, span: Span) -> Floats:
    """[day, plant]: Availability, less MW out / Max generation."""
    availability = np.ones((len(span.days), len(study.plants)))
    for limit in study.limits:
        if limit.kind is AVAILABILITY:
            availability[:, limit.owner] = np.fmin(span.daily(limit.series)[:, 0] / 100, availability[:, limit.owner])
    rated = np.array([plant.max_generation or np.inf for plant in study.plants])
    return np.maximum(availability - mw_out(study, span, "plant", len(rated)) / rated, 0)


def capacity_figures(study: Study, span: Span, availability: Floats) -> dict[str, Floats]:
    """Each day allows the lower of its Max generation limit and what is left in service.

    A step's curve is scaled by its availability, so its capacity is the mean of those over the mean availability.
    """
    rated = np.array([min(plant.max_generation, plant.curve.generations.max()) for plant in study.plants])
    in_service = availability * rated
    allowed = in_service.copy()
    for limit in study.limits:
        if limit.kind is MAX_GENERATION:
            allowed[:, limit.owner] = np.fmin(span.daily(limit.series)[:, 0], allowed[:, limit.owner])
    mean_in_service = span.mean(in_service)
    share = np.divide(span.mean(allowed), mean_in_service, out=np.ones_like(mean_in_service), where=mean_in_service > 0)
    return {"availability": span.mean(availability), "capacity": share * rated}
