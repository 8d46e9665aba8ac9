"""A simulation: what a policy earns on many futures, beside the base case and beside other ways of planning."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.conditions import Outcome
from hydrodss.inputs.rates import project_at_rates_of
from hydrodss.planning.foresight import Foresight
from hydrodss.planning.gain import Ends, EndSurface, gain, sampling_error
from hydrodss.planning.learn import knowing_forecast
from hydrodss.planning.simulate import WhatIf
from hydrodss.planning.tally import Tally
from hydrodss.planning.trial import Futures, Trial, trial_of
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import on_the_mean, training_problem
from hydrodss.policy.train import train
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.project.results import Simulation
from hydrodss.scenarios.paths import year_numbers
from hydrodss.scenarios.regimes import energy_inflow
from hydrodss.subtasks import silent
from hydrodss.whatif.alternatives import check_base
from hydrodss.whatif.cases import case_project
from hydrodss.whatif.paired import cut_like

__all__ = ["Futures", "simulate", "trial_of"]

FORESEEN_PATHS = 20
FORESIGHT_ROUNDS = 3  # of correcting the heads


def simulate(project: Project, futures: Futures, monitor: Monitor, worth: bool = False) -> Simulation:
    """With `worth`, also sets the policy beside planning on the mean and beside perfect foresight."""
    project = knowing_forecast(project, Options(), monitor)
    return _simulation(project, futures, monitor, project if futures.what_if != WhatIf() else None, worth)


def by_surprise(project: Project, case: Case | None, drought_years: int, monitor: Monitor) -> Simulation:
    """A case's changes, and any drought, met by the base's water values."""
    check_base(project)
    base = project.with_scenarios(monitor)
    changed = project_at_rates_of(case_project(base, case), base.study, monitor) if case else base
    own, other = base.study, changed.study
    futures = Futures(what_if=WhatIf(drought_years=drought_years))
    found = _simulation(
        changed.with_study(cut_like(other, own)), futures, monitor, base.with_study(cut_like(own, other))
    )
    return replace(
        found, what_if=", ".join(filter(None, [case.name if case else "", found.what_if])), out_of_date=False
    )


def _simulation(
    project: Project, futures: Futures, monitor: Monitor, base: Project | None, worth: bool = False
) -> Simulation:
    trial = trial_of(project, futures, monitor)
    tally = trial.run(monitor, fans=True, days=True)
    tables = trial.tables(tally)
    if base:
        tables |= _base_case(base, trial, tally, futures, monitor)
    if worth:
        tables["worth"] = _worth(trial, tally, monitor)
    return Simulation(
        project.study,
        trial.source,
        futures.what_if.text(_dryness(trial, futures.what_if)),
        float(trial.paths.probability @ tally.values),
        tuple(tally.values.tolist()),
        tables,
        project.policy_status != "done",
        _one_path_until(trial) if futures.what_if.drought_years else None,
    )


def _base_case(
    project: Project, trial: Trial, tally: Tally, futures: Futures, monitor: Monitor
) -> dict[str, pd.DataFrame]:
    """The same futures without the what-if, and what the what-if gains over them."""
    study = trial.project.study
    base = trial_of(project, replace(futures, what_if=WhatIf()), monitor)
    base_tally = base.run(monitor, fans=True, days=True)
    surface = EndSurface(study, trial.course)
    gained = gain(Ends.of(study, base_tally), Ends.of(study, tally), surface, surface)
    return {f"base_{name}": table for name, table in base.tables(base_tally).items()} | {"gain": gained.table()}


def _dryness(trial: Trial, what_if: WhatIf) -> float:
    """The drought years' energy inflow, as a share of what is expected in them."""
    study = trial.project.study
    dry = year_numbers(study.steps) < what_if.drought_years
    expected = energy_inflow(study, np.array([step.inflow for step in trial.figures]), study.steps)[dry].sum()
    drawn = trial.paths.probability @ energy_inflow(study, trial.paths.inflow, study.steps)[:, dry].sum(axis=1)
    return float(drawn / expected) if expected > 0 else np.nan


def _one_path_until(trial: Trial) -> date | None:
    """The end of the last step up to which all the futures are the same."""
    paths, until = trial.paths, None
    for t, step in enumerate(trial.project.study.steps):
        if any((part[:, t] != part[0, t]).any() for part in paths.parts):
            break
        until = step.end
    return until


def _worth(trial: Trial, tally: Tally, monitor: Monitor) -> pd.DataFrame:
    """Each rival against the policy on the same futures, with the same worth for the water left at the end."""
    probability = trial.paths.probability
    everyone = np.arange(len(probability))
    sample = _spread_sample(tally.values)
    foreseen = [_foreseen(trial, tally, int(path), n / len(sample), monitor) for n, path in enumerate(sample)]
    rivals = {
        "This policy": (everyone, tally.values),
        "Planning on the mean": (everyone, _values_on_the_mean(trial, monitor)),
        "Perfect foresight": (sample, np.array(foreseen)),
    }
    own_value = probability @ tally.values
    own_net = probability @ trial.earnings(tally, len(trial.figures)).net
    rows = []
    for name, (paths, values) in rivals.items():
        weight = probability[paths] / probability[paths].sum()
        gains = values - tally.values[paths]
        difference = weight @ gains
        rows.append(
            {
                "strategy": name,
                "value": own_value + difference,
                "difference": difference,
                "error": sampling_error(gains, weight),
                "paths": len(paths),
                "net": own_net + difference,
            }
        )
    return pd.DataFrame(rows)


def _spread_sample(values: Floats) -> Ints:
    """The middle path of each of some equal slices, from the worst path to the best."""
    ranked = np.argsort(values)
    count = min(FORESEEN_PATHS, len(ranked))
    return ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(np.int64)]


def _values_on_the_mean(trial: Trial, monitor: Monitor) -> Floats:
    """Of a policy that was trained to expect the mean for certain, with its last storages valued as ours are."""
    study, policy = trial.project.study, trial.course.policy
    assert trial.project.scenarios
    options = Options("sddp" if policy.training.method == "sddp" else "sdp", policy.values.grid.shape)
    rival = train(on_the_mean(training_problem(study, trial.project.scenarios, policy.classes)), options, monitor)
    monitor.advance("Planning on the mean", 1)
    one_regime = replace(trial.paths, regime=np.zeros_like(trial.paths.regime), shares=None)
    ends = Ends.of(study, replace(trial, course=Course(rival, 0, 0), paths=one_regime).run(monitor))
    return ends.earned + ends.discount * EndSurface(study, trial.course).worth(ends.storages, trial.paths.regime[:, -1])


def _foreseen(trial: Trial, tally: Tally, path: int, done: float, monitor: Monitor) -> float:
    monitor.advance("Perfect foresight", done)
    paths, last = trial.paths, len(trial.figures) - 1
    outcomes = [Outcome.among(paths, (path, t)) for t in range(last + 1)]
    last_regime = np.eye(len(trial.course.policy.regimes))[paths.regime[path, last]]
    foresight = Foresight(trial.dispatcher, trial.figures, outcomes, trial.course.to_go(last, last_regime))
    heads = np.array([start[:, path] for start in tally.starts])
    return float(foresight.best(silent(monitor), heads, rounds=FORESIGHT_ROUNDS).worth.value[0])
