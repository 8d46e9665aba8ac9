"""Warns where a plan's first water value, which is for the expected outcome, is far from the mean over all outcomes.

Near empty a dry outcome can make water many times dearer, and near full a wet one makes it worthless.
"""

import numpy as np

from hydrodss.cells.problems import Place, Problem
from hydrodss.operation.schedule_tables import energy_values
from hydrodss.operation.tally import Tally
from hydrodss.operation.trial import Trial
from hydrodss.operation.water_values import planned_water_values

WET_AND_DRY = Place("Water values")
FAR = 0.5  # of the plan's figure or, if that is more, of the study's typical price


def wet_and_dry_warnings(trial: Trial, tally: Tally) -> list[Problem]:
    study = trial.project.study
    water = planned_water_values(trial.dispatcher, trial.course, trial.figures[0])
    planned, _ = energy_values(study, study.start_storage, water)
    by_path, _ = energy_values(study, study.start_storage, tally.first_water_values.T)
    mean = trial.paths.probability @ by_path
    apart = np.abs(mean - planned) / np.maximum(np.abs(planned), trial.dispatcher.typical_price)
    # With a single outcome, the two can differ only as duals do at a corner.
    far = [p for p in study.reservoirs if apart[p] > FAR and np.ptp(by_path[:, p]) > 0]
    if not far:
        return []
    p = max(far, key=lambda each: apart[each])
    others = ", ".join(study.plants[each].name for each in far if each != p)
    message = (
        f"{study.plants[p].name}'s water is worth {planned[p]:,.0f} {study.settings.currency}/MWh if the first step "
        f"goes as expected, but {mean[p]:,.0f} on average over wet and dry futures."
    )
    if others:
        message += f" The two are also far apart at {others}."
    advice = "Use the average for anything that must be settled before the inflow is known."
    return [Problem("warning", WET_AND_DRY, f"{message} {advice}")]
