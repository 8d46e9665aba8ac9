"""What lakes lose, step by step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.unit_names import CMS_DAY
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study

CMS_DAYS_PER_MM_KM2 = 1000 / CMS_DAY


def evaporation_figures(study: Study, span: Span) -> dict[str, Floats]:
    rate = span.means(study.evaporation) * CMS_DAYS_PER_MM_KM2
    # Twice the largest area, since the LP follows a tangent of the surface, which may overshoot it.
    areas = np.array([2 * plant.surface.areas.max() if plant.surface else 0 for plant in study.plants])
    return {"evaporation": rate, "most_evaporation": np.maximum(rate, 0) * areas}
