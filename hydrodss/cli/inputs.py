"""The commands `check` and `scenarios`."""

import math
from argparse import Namespace
from functools import cache
from typing import Any

from hydrodss import api
from hydrodss.cli.common import REPORTS, SEED, check_output, display_of, opened, write_output
from hydrodss.cli.console import Console, problems_json
from hydrodss.drawing.text import report_text
from hydrodss.files.project_file import SUFFIX
from hydrodss.planning.review import ScenarioReview, review_scenarios

SHOWN = "Inflow outlook", "Summary", "Moments"


def check(arguments: Namespace, console: Console) -> int:
    problems = api.check(arguments.study, arguments.forecast, progress=console.monitor)
    errors = sum(problem.severity == "error" for problem in problems)
    summary = f"Errors: {errors}. Warnings: {len(problems) - errors}." if problems else "No problems found."
    console.result(lambda: {"problems": problems_json(problems)}, lambda: "\n".join([*map(str, problems), summary]))
    return 2 if errors else 0


def scenarios(arguments: Namespace, console: Console) -> None:
    from hydrodss.reports.scenarios.report import scenarios_report

    check_output(arguments, *REPORTS, SUFFIX)
    settings = {"Scenario count": "count", "Regime count": "regimes"} | SEED
    project = opened(arguments, console, settings).with_scenarios(console.monitor)
    review = review_scenarios(project)
    console.warn(review.warnings)
    if arguments.count not in (None, len(review.scenarios.names)):
        console.note(f"warning: --count is not used, since the scenarios are {review.scenarios.source}.")
    report = cache(lambda: scenarios_report(review, display_of(project)))
    write_output(arguments, console, project, report)
    console.result(lambda: _scenarios_json(review), lambda: report_text(report(), *SHOWN))


def _scenarios_json(review: ScenarioReview) -> dict[str, Any]:
    drawn = review.scenarios
    return {
        "source": drawn.source,
        "names": drawn.names,
        "probabilities": drawn.probabilities.tolist(),
        "variables": [
            {
                "name": variable.name,
                "when": str(variable.when).split(" to ")[0] or None,
                "values": [None if math.isnan(x) else x for x in values],
            }
            for variable, values in zip(drawn.variables, drawn.values.T.tolist(), strict=True)
        ],
        "regimes": review.regimes.names,
        "start_regime": review.regimes.names[review.regimes.start],
        "annual_sd": {"data": review.spread.data, "model": review.spread.model},
    }
