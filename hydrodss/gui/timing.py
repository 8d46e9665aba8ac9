"""How long training will take, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor, Sweep
from hydrodss.project.project import Project
from hydrodss.reports.training.methods import METHOD_NAMES

SET_UP_SECONDS = 3  # loading the solver and building the LPs


@dataclass(frozen=True)
class Estimate:
    words: str
    seconds: float | None  # None for a method whose length cannot be told from the study's size


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def estimate(project: Project, options: Options, monitor: Monitor) -> Estimate:
    """Slow. Raises InputError for settings that training would refuse."""
    from hydrodss.policy.problem import training_problem
    from hydrodss.policy.sizing import estimated_seconds, grid_for, method_for
    from hydrodss.policy.workers import core_count

    scenarios = project.with_scenarios(monitor).scenarios
    assert scenarios
    problem, method = training_problem(project.study, scenarios), method_for(project.study, options)
    grid, name = grid_for(problem, method, options), METHOD_NAMES[method]
    if method == "sddp":
        return Estimate(f"{name}: it runs until the values settle, or to the time limit.", None)
    cores = min(options.workers or core_count(), core_count())
    seconds = (
        SET_UP_SECONDS + estimated_seconds(problem, method, len(grid)) / cores**0.7
    )  # a second core gives about 1.6 times
    return Estimate(f"{name}, with {grid} points: roughly {duration(seconds)}.", seconds)


def time_left(elapsed: float, earlier: float, sweeps: Sequence[Sweep], options: Options, expected: float | None) -> str:
    """`elapsed` and `sweeps` are of this run; `earlier` is the time that the run it resumes had taken."""
    caps = [options.time_limit - elapsed] if options.time_limit else []
    if options.iterations and sweeps:
        caps.append(options.iterations * (sweeps[-1].seconds - earlier) / len(sweeps) - elapsed)
    guess = None if expected is None else expected - earlier - elapsed
    so_far = f"{duration(earlier + elapsed)} so far"
    if guess is not None and 0 < guess < min(caps, default=guess + 1):
        return f"{so_far}, roughly {duration(guess)} left."
    if caps:
        return f"{so_far}, at most about {duration(min(caps))} left."
    return f"{so_far}." if guess is None else f"{so_far}: longer than estimated."
