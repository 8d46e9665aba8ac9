"""A training run as charts and a table, and the check of its policy."""

from collections.abc import Sequence

import numpy as np

from hydrodss.policy.policy import Policy
from hydrodss.policy.verify import Verdict
from hydrodss.progress import Sweep
from hydrodss.reports.display import MONEY, Display
from hydrodss.reports.model import Chart, Field, Table, Trace, Value

FIELDS = Field("Figure"), Field("Value"), Field("Unit")


def sweep_charts(sweeps: Sequence[Sweep], display: Display) -> tuple[Chart, Chart]:
    numbers, values = np.array([float(sweep.number) for sweep in sweeps]), np.array([sweep.value for sweep in sweeps])
    changes = np.array([np.nan if sweep.slope_change is None else 100 * sweep.slope_change for sweep in sweeps])
    scale, unit = display.money_scale(values)

    def chart(title: str, label: str, y: np.ndarray, colour: int) -> Chart:
        dots = (Trace("", numbers, y, "points", colour),) if len(sweeps) <= 60 else ()
        return Chart(title, "Iteration", label, (Trace(title, numbers, y, "line", colour), *dots))

    return chart("Value of the study", f"Value [{unit}]", values / scale, 0), chart(
        "Change in marginal values", "Change [%]", changes, 1
    )


def training_table(policy: Policy, display: Display) -> Table:
    training, money = policy.training, display.unit(MONEY)
    rows: list[tuple[Value, ...]] = [
        ("Method", training.method, ""),
        ("Grid", None if training.method == "sddp" else str(policy.values.grid), ""),
        ("Value", training.value, money),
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
