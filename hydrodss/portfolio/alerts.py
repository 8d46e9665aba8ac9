"""Alerts, floods and refill, on enough futures that their chances are known."""

from hydrodss.policy.policy import Options
from hydrodss.portfolio.sample import doubts_of, effective_count, large_trial
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.risks import Alerts


def alerts_of(project: Project, count: int | None, options: Options, monitor: Monitor) -> Alerts:
    study = project.study
    trial = large_trial(project, study.steps[-1].end, count, options, monitor)
    tally = trial.run(monitor, options, days=True)
    assert tally.watch
    ranges = tally.ranges()
    ranges = ranges[ranges["quantity"].isin(["outflow", "peak_outflow", "end_storage", "end_level"])]
    tables = tally.watch.tables() | {"ranges": ranges.reset_index(drop=True)}
    return Alerts(study, trial.source, effective_count(trial.paths.probability), tables, doubts_of(trial))
