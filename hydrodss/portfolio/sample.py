"""Enough futures for chances and tails, and how well those are then known."""

from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problem
from hydrodss.planning.gain import NORMAL_95, sampling_error
from hydrodss.planning.learn import knowing_forecast
from hydrodss.planning.plan import policy_warnings
from hydrodss.planning.trial import Futures, Trial, dispatch_size, trial_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.study.model.study import Study

COUNTS = (10_000, 5000, 2000, 1000, 500, 200)  # the first gives every chance to a whole per cent
WORK = 6_000_000  # futures × steps × `dispatch_size`. It comes from counts, so every machine agrees
TAIL = 0.05


def enough_futures(study: Study, end: date, runs: float = 1) -> int:
    """The most that can be followed up to that day, so many times over, while the engineer waits."""
    size = dispatch_size(study)
    steps = max(sum(step.start < end for step in study.steps), len(study.steps) / 3)  # all are drawn, and take memory
    return next((count for count in COUNTS if runs * count * steps * size <= WORK), COUNTS[-1])


def large_trial(project: Project, end: date, count: int | None, options: Options, monitor: Monitor) -> Trial:
    """On the usual futures, which follow the forecast's ensemble if it has one."""
    futures = Futures(usual_count=enough_futures(project.study, end) if count is None else count)
    return trial_of(knowing_forecast(project, options, monitor), futures, monitor)


def doubts_of(trial: Trial) -> tuple[Problem, ...]:
    return tuple(policy_warnings(trial.project))


def effective_count(probability: Floats) -> int:
    """Of equally likely futures that would tell as much."""
    return round(1 / float(probability @ probability))


def quantile(values: Floats, probability: Floats, share: float) -> float:
    """The least value that reaches that share."""
    return float(np.quantile(values, np.clip(share - 1e-12, 0, 1), weights=probability, method="inverted_cdf"))


def quantile_error(values: Floats, probability: Floats, share: float) -> float:
    apart = NORMAL_95 * np.sqrt(share * (1 - share) / effective_count(probability))
    return (quantile(values, probability, share + apart) - quantile(values, probability, share - apart)) / 2


def spread(values: Floats, probability: Floats) -> float:
    """The standard deviation."""
    return float(np.sqrt(probability @ (values - probability @ values) ** 2))


def with_range(name: str, values: Floats, probability: Floats) -> dict[str, float]:
    """The mean under that name, and P10 and P90 under NAME_p10 and NAME_p90; each with its error."""
    figures, names = summed_up(values, probability), {"mean": name, "p10": f"{name}_p10", "p90": f"{name}_p90"}
    return {new + ending: figures[old + ending] for old, new in names.items() for ending in ("", "_error")}


def summed_up(values: Floats, probability: Floats) -> dict[str, float]:
    """The mean, the percentiles, the standard deviation and the mean of the worst 5%, each with its error."""
    figures = {"mean": float(probability @ values), "mean_error": sampling_error(values, probability)}
    for name, share in (("p10", 0.1), ("p50", 0.5), ("p90", 0.9)):
        figures[name] = quantile(values, probability, share)
        figures[f"{name}_error"] = quantile_error(values, probability, share)
    figures["sd"] = spread(values, probability)
    squares = (values - figures["mean"]) ** 2
    figures["sd_error"] = sampling_error(squares, probability) / (2 * figures["sd"]) if figures["sd"] else 0.0
    edge = quantile(values, probability, TAIL)
    short = np.maximum(edge - values, 0) / TAIL
    return figures | {"worst": edge - float(probability @ short), "worst_error": sampling_error(short, probability)}
