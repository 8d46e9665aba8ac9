"""Prints each published or exact figure beside ours, as the table of docs/validation.md.

python benchmarks/validate.py
"""

import json
from pathlib import Path

import numpy as np

import hydrodss

CASES = Path(__file__).resolve().parent / "cases"


def surfaces(project) -> np.ndarray:
    """[step, storage, storage…]"""
    values = hydrodss.water_values(project)
    return (
        values["value"]
        .to_numpy()
        .reshape(-1, *(values[name].nunique() for name in values if name.startswith("storage")))
    )


def errors(got: np.ndarray, want: np.ndarray) -> tuple[float, float]:
    """Of the values and of the worse reservoir's marginal values, as mean miss over mean size."""
    slopes = (
        np.abs(np.diff(got - want, axis=k)).mean() / np.abs(np.diff(want, axis=k)).mean() for k in range(1, want.ndim)
    )
    return np.abs(got - want).mean() / np.abs(want).mean(), max(slopes)


def errors_between(project, exact) -> tuple[float, float]:
    return errors(surfaces(project), surfaces(exact))


def known(name: str) -> dict:
    return json.loads((CASES / f"{name}.json").read_text())


def rows():
    forecast = hydrodss.sample("peace-columbia-forecast")
    for name, under, want in (
        ("four-reservoirs", None, 9631.2),
        ("peace-columbia-flat", None, 1_674_264_735),
        ("peace-columbia-flat", forecast, 1_792_410_582),
    ):
        value = hydrodss.optimize(CASES / f"{name}.xlsx", under).value
        yield name, "optimize" + " --forecast" * bool(under), f"{want:,}", f"{value:,.1f}"
    for name, want in (
        ("hydro-thermal", -200_000),
        ("hydro-thermal-regimes", -234_450),
        ("hydro-thermal-averse", -420_000),
    ):
        for method in ("sdp", "sddp"):
            yield (
                name,
                method,
                f"{want:,}",
                f"{hydrodss.train(CASES / f'{name}.xlsx', method=method).training.value:,.1f}",
            )
    for name, methods in (("two-reservoirs", ("sdp", "rl", "qtable")), ("peace-columbia-reference", ("sdp", "rl"))):
        for method in methods:
            got = surfaces(hydrodss.train(CASES / f"{name}.xlsx", method=method))
            yield (
                name,
                method,
                "its surfaces",
                "values {:.3%}, marginal values {:.2%}".format(
                    *errors(got, np.array(known(f"{name}.values")["values"]))
                ),
            )
    steady = known("one-reservoir.slopes")
    for method in ("rl", "sddp"):
        slopes = np.diff(surfaces(hydrodss.train(hydrodss.sample("one-reservoir"), method=method))) / np.diff(
            steady["grid"]
        )
        yield (
            "one-reservoir",
            method,
            "a 30-year horizon's",
            f"marginal values {np.abs(slopes - steady['slopes']).mean() / np.mean(steady['slopes']):.2%}",
        )


if __name__ == "__main__":
    for row in rows():
        print("| `{}` | `{}` | {} | {} |".format(*row), flush=True)
