"""A training run as charts and a table, and the check of its policy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.policy.check.findings import Verdict
from hydrodss.policy.policy import Policy
from hydrodss.progress import Sweep
from hydrodss.project.project import Project
from hydrodss.reports.display import MONEY, Display
from hydrodss.reports.model import Chart, Field, Item, Report, Section, Table, Text, Trace, Value
from hydrodss.reports.training.methods import method_name

FIELDS = Field("Figure"), Field("Value"), Field("Unit")
MOST_DOTTED = 60  # iterations


def sweep_charts(sweeps: Sequence[Sweep], display: Display, now: float | None = None) -> tuple[Chart, ...]:
    """By iteration or, while training runs, by time up to `now`, with the last figure carried forward."""
    x = np.array([float(sweep.number) if now is None else sweep.seconds for sweep in sweeps])
    values = np.array([np.nan if sweep.rough else sweep.value for sweep in sweeps])
    changes = np.array([np.nan if sweep.slope_change is None else 100 * sweep.slope_change for sweep in sweeps])
    changes = np.minimum(changes, 100)  # the first, from a guess, would flatten the rest
    scale, unit = display.money_scale(values)

    def chart(title: str, label: str, y: np.ndarray, colour: int) -> Chart:
        traces = [Trace(title if now is None else "", x, y, "line", colour)]
        if len(sweeps) <= MOST_DOTTED:
            traces.append(Trace("", x, y, "points", colour))
        if now is not None and sweeps:
            traces.append(Trace("", np.array([x[-1], max(now, x[-1])]), y[[-1, -1]], "dashed", colour))
        return Chart(title, "Iteration" if now is None else "Time [s]", label, tuple(traces))

    change = chart("Change in the water values", "Change [%]", changes, 1)
    if np.isnan(values).all():
        return (change,)
    return chart("Value of the study", f"Value [{unit}]", values / scale, 0), change


def live_report(
    sweeps: Sequence[Sweep], passes: Sequence[tuple[float, float]], doing: str, now: float, display: Display
) -> Report:
    """`passes` are times, each with how many passes through the steps were done by then."""
    if sweeps:
        items: tuple[Item, ...] = sweep_charts(sweeps, display, now)
        doing = f"Iteration {sweeps[-1].number}"
    else:
        seconds, done = np.array([(0.0, 0.0), *passes, (now, passes[-1][1] if passes else 0.0)]).T
        items = (
            Chart("Towards the first values", "Time [s]", "Passes through the steps", (Trace("", seconds, done),)),
        )
    return Report("Training…", f"{doing}. It ends by itself when the values settle.", (Section("Training", items),))


def training_report(project: Project, display: Display) -> Report:
    policy, stale = project.trained_policy(), project.policy_status != "done"
    training = policy.training
    items: list[Item] = [Text("Verdict", (training.verdict,), "good" if training.sound else "doubt")]
    check = project.result(Verdict) if project.result_status(Verdict) == "done" else None
    if check and check.words:
        items.append(Text("Verdict of the check", (check.words,), "good" if check.sound else "doubt"))
    if training.sweeps:
        items += sweep_charts(training.sweeps, display)
    if check:
        items.append(replace(verdict_table(check, display), note=check.note.removeprefix(check.words).strip()))
    items.append(training_table(policy, display))
    notices = []
    if stale:
        notices.append("OUT OF DATE: the study has changed since this training. Train again.")
    if not project.policy_knows_forecast:
        notices.append("These values were not trained with the present forecast.")
    title = "Training converged" if training.converged else "Training did not converge"
    subtitle = f"{training.finished:%Y-%m-%d %H:%M} · {training.stopped}"
    return Report(title, subtitle, (Section("Training", tuple(items)),), tuple(notices), stale)


def training_table(policy: Policy, display: Display) -> Table:
    training, money = policy.training, display.unit(MONEY)
    rows: list[tuple[Value, ...]] = [
        ("Method", method_name(training.method), ""),
        ("Grid", None if training.method == "sddp" else str(policy.values.grid), ""),
        ("Value, counted from empty reservoirs", training.value, money),
        ("Upper bound", training.bound, money),
        ("Simulated value", training.simulated, money),
        ("95% confidence, either side", training.simulated_error, money),
        ("Iterations", float(training.iterations), ""),
        ("Dispatches solved", float(training.lp_solves), ""),
        ("Time", round(training.seconds, 1), "s"),
        ("Converged", "yes" if training.converged else "no", ""),
        ("Why it stopped", training.stopped, ""),
    ]
    return Table("Training", FIELDS, [row for row in rows if row[1] is not None])


def verdict_table(verdict: Verdict, display: Display) -> Table:
    rows = [
        (line.name, float(display.convert(line.figure, line.unit)), display.unit(line.unit)) for line in verdict.lines
    ]
    return Table("Check of the water values", FIELDS, rows, verdict.note)
