"""Rivers with a long record, and futures drawn from the model that training would use."""

from datetime import date

import numpy as np
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.policy.problem import training_problem
from hydrodss.scenarios.paths import drawn_paths


def wandering(memory, shape, seed=3):
    """Standard normal figures that keep that share of themselves along the last axis."""
    shocks, surplus, steps = np.random.default_rng(seed).standard_normal(shape), 0.0, []
    for shock in shocks.T:
        steps.append(surplus := memory * surplus + np.sqrt(1 - memory**2) * shock)
    return np.transpose(steps)


def flows(memory):
    """Sixty years of a river whose monthly inflow remembers that share of the last month's surplus."""
    return (8 * np.exp(0.4 * wandering(memory, 720))).round(3).tolist()


LASTING = flows(0.9)


def monthly(header, figures):
    """A sheet of months from 1960."""
    return "\n".join([header, *(f"{date(1960 + n // 12, n % 12 + 1, 1)}|{x}" for n, x in enumerate(figures))])


def river(months, start="2020-01-01", forecast=None, sheets=None, horizon="24 months", **more):
    own = {
        "Study": settings(horizon, start, Discount_rate=8, **more),
        "Plants": f"{PLANT_COLUMNS}\nLake|0|1500|800|15|2|",
        "Inflow_history": monthly("Date|Lake", months),
        "Load": "All\n18",
        "Thermal": "Plant|Max|Cost\nCoal|2|30\nGas|3|100\nOil|13|900",
    }
    return lake(forecast, **own | dict.fromkeys(("Inflows", "Markets", "Prices")) | (sheets or {}))


def problem_of(project):
    return training_problem(project.study, hydrodss.make_scenarios(project).scenarios)


def drawn(project):
    problem = problem_of(project)
    return drawn_paths([stage.outcomes for stage in problem.horizon], problem.regimes.start, 4000, 1)


def snowfed(years=30, seed=5):
    """Flows and snow readings by month. The snow of 1 February to 1 April, give or take, comes in May and June."""
    random = np.random.default_rng(seed)
    fallen = np.exp(0.4 * random.standard_normal((years, 1)))
    melt = np.array([0, 0, 0, 0, 16, 20, 0, 0, 0, 0, 0, 0]) * fallen
    snow = np.array([0, 200, 300, 400, 0, 0, 0, 0, 0, 0, 0, 0]) * (fallen + 0.1 * random.standard_normal((years, 12)))
    return (melt + 5 + random.random((years, 12))).round(2).ravel(), snow.round().clip(0).ravel()
