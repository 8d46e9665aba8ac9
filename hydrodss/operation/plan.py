"""The operating plan for a project's forecast."""

from collections.abc import Sequence

from hydrodss.cells.problems import Place, Problem
from hydrodss.operation.control import follow
from hydrodss.operation.desk import desk_tables
from hydrodss.operation.futures import Futures, trial_of
from hydrodss.operation.project import Project
from hydrodss.operation.results import Fix, Plan
from hydrodss.operation.schedule import expected_outcomes
from hydrodss.operation.schedule_tables import frame
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor


def with_plan(project: Project, monitor: Monitor, fixes: Sequence[Fix] = (), options: Options | None = None) -> Project:
    project = project.with_scenarios(monitor)
    return project.changed(plans=(*project.plans, make_plan(project, monitor, fixes, options)))


def make_plan(project: Project, monitor: Monitor, fixes: Sequence[Fix] = (), options: Options | None = None) -> Plan:
    """Uses the water values as they are. Its ranges follow the policy, without the fixes."""
    study, policy = project.study, project.trained_policy()
    trial = trial_of(project, Futures(), monitor)
    course, figures = trial.course, trial.figures
    outcomes = expected_outcomes(study, figures)
    schedule, costs = follow(
        trial.dispatcher, course, study.steps, figures, outcomes, study.start_storage, monitor, fixes
    )
    plan, simulated = schedule.as_plan(study), trial.run(monitor, options).tables()
    fixed = [
        {
            "start": each.step.start,
            "plant": fix.plant,
            "release": fix.release,
            "end_storage": fix.end_storage,
            "cost": None if n else each.cost,
        }
        for each in costs
        for n, fix in enumerate(each.fixes)
    ]
    tables = (
        plan.tables
        | desk_tables(study, course, schedule)
        | {name: simulated[name] for name in ("ranges", "chances", "totals")}
    )
    columns = ["release", "end_storage", "cost"]
    tables["fixes"] = frame(fixed, "start", "plant", *columns).astype(dict.fromkeys(columns, float))
    return plan.changed(
        tables=tables,
        training=policy.training,
        trained_on=(policy.inputs, policy.forecast),
        futures=f"{len(trial.paths.names):,} futures: {trial.paths.source}",
        warnings=(*study.warnings, *policy_warnings(project)),
    )


def policy_warnings(project: Project) -> list[Problem]:
    training = project.trained_policy().training
    messages = []
    if project.policy_status != "done":
        messages.append("The study has changed since training, so the water values are OUT OF DATE. Train again.")
    if not training.converged:
        messages.append(f"Training did not converge: {training.stopped}. Resume it before relying on these figures.")
    if not project.policy_knows_forecast:
        messages.append("The water values were not trained with this forecast. To let it reach them, use Update.")
    return [Problem("warning", Place("Training"), message) for message in messages]
