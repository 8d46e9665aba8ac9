"""The commands and their options."""

import argparse
import re
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, NoReturn

from hydrodss.cells.problems import refusal
from hydrodss.policy.policy import ACCURACIES, METHODS, SOLVERS, Options
from hydrodss.version import VERSION


class Command(NamedTuple):
    """One whose module declares its options, in a function named like its own with `_options` added."""

    lives: str
    does: str
    source: str = "PROJECT"


OWN_OPTIONS: dict[str, Command] = {
    "readings": Command("routine.readings", "Take this morning's readings, and set each lake against its plan."),
    "sources": Command("routine.sources", "The imports that the project remembers."),
    "refresh": Command("routine.refresh", "Read the sources' newest files, make what is due, and write it out."),
    "hourly": Command("hourly.hourly", "The coming days by the hour, for the control room."),
    "bids": Command("bids.bids", "A day's bids: the MW to offer at each price, hour by hour."),
    "explain": Command("water_values.explain", "Why a plant's water is worth what it is: what becomes of more of it."),
    "prepare": Command("signing.prepare", "Hand the last plan to its reviewer."),
    "review": Command("signing.review", "Say that the last plan is checked, or send it back with a comment."),
    "approve": Command("looking_back.approve", "Freeze the last plan, with who approves it and when."),
    "case": Command("what_if.case", "Add or replace a case and run it; or adopt it, or remove it."),
    "cases": Command("what_if.cases", "Run the cases that are out of date, and set all side by side."),
    "outage": Command("what_if.outage", "The cost of an outage for each day that it could start on."),
    "outages": Command("what_if.outages", "The starts at which several outages cost least in all."),
    "alerts": Command("risk.alerts", "The chance of each alert, of floods and of refill."),
    "drawdown": Command("risk.drawdown", "The levels that cut an alert's chance, as a case, and what they cost."),
    "position": Command("risk.position", "By month, generation against load and contracts."),
    "budget": Command("risk.budget", "The fiscal year's cash, and the chance of meeting the budget."),
    "hedge": Command("risk.hedge", "The further flat sale that makes a period's cash vary least."),
    "actuals": Command("looking_back.actuals", "The plan beside what happened."),
    "backtest": Command("looking_back.backtest", "Run the whole record, beside its rivals and the real operation."),
}

# Where each command lives, as module.function. Only the one that is called is imported.
COMMANDS = {
    "run": "planning.run",
    "check": "inputs.check",
    "optimize": "planning.optimize",
    "scenarios": "inputs.scenarios",
    "train": "training.train",
    "verify": "training.verify",
    "values": "water_values.values",
    "plan": "planning.plan",
    "update": "planning.update",
    "simulate": "analysis.simulate",
    "compare": "analysis.compare",
    "export": "workbooks.export",
    "forecast": "workbooks.forecast",
    "series": "series.series",
} | {name: command.lives for name, command in OWN_OPTIONS.items()}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise refusal(self.prog, f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def _grid(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[0-9]{1,6}([xX×][0-9]{1,6})*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a grid such as 10x9")
    return tuple(map(int, re.split("[xX×]", text)))


def _regimes(text: str) -> int | str:
    if text.casefold() == "auto":
        return "Auto"
    if not re.fullmatch(r"-?[0-9]{1,6}", text):
        raise argparse.ArgumentTypeError(f"'{text}' is neither a count nor auto")
    return int(text)


def parser(called: str = "") -> Parser:
    top = Parser(
        prog="hydrodss",
        usage="hydrodss [FILE] | hydrodss COMMAND ...",
        description="Water values and operating plans for hydroelectric reservoirs. With no command, opens the window.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"hydrodss {VERSION}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="hydrodss")

    def command(name: str, does: str, source: str = "STUDY", optional: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=does, description=does, allow_abbrev=False)
        what = {
            "STUDY": "a workbook or a project file",
            "PROJECT": "a .hydrodss file",
            "FILE": "text, XML or a workbook",
        }[source]
        sub.add_argument("study", type=Path, metavar=source, nargs="?" if optional else None, help=what)
        sub.add_argument("--json", action="store_true", help="print one JSON object in place of tables")
        return sub

    run = command(
        "run", "The whole job: scenarios, training and plan. With no STUDY, the bundled sample.", optional=True
    )
    run.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="for the project, plan.xlsx and plan.pdf"
    )
    check = command("check", "List every problem in the input.")
    optimize = command("optimize", "The best schedule with perfect foresight. Needs no training.")
    scenarios = command("scenarios", "Generate scenarios and show how well they match.")
    scenarios.add_argument("--count", type=int, metavar="N", help="in place of Scenario count")
    scenarios.add_argument("--regimes", type=_regimes, metavar="N|auto", help="in place of Regime count")
    train = command("train", "Learn the water values. Ctrl-C saves what was learned.")
    train.add_argument("-o", "--output", type=Path, metavar="PROJECT", help="needed unless STUDY is a project")
    train.add_argument("--resume", action="store_true", help="go on from the water values in STUDY or PROJECT")
    verify = command(
        "verify", "Check the water values against a simulation and, on a grid, the exact method.", "PROJECT"
    )
    verify.add_argument("--workers", type=int, metavar="N", help="default: all cores")
    verify.add_argument("--time-limit", type=float, metavar="SECONDS", help="take a smaller sample to end in time")
    values = command("values", "Water values, marginal values and target storages.", "PROJECT")
    values.add_argument("--regime", metavar="R", help="the previous step's regime (default: the Start regime)")
    plan = command("plan", "The plan. A new forecast is trained for first.", "PROJECT")
    for option, figure in (("--release", "mean release in m3/s"), ("--end-storage", "end storage in cms-d")):
        plan.add_argument(
            option,
            nargs=3,
            action="append",
            default=[],
            metavar=("PLANT", "DATE", "FIGURE"),
            help=f"fix the {figure} in the step that holds DATE",
        )
    add_effort(plan)
    update = command("update", "The monthly routine: move to the forecast's Start, retrain and plan.", "PROJECT")
    update.add_argument("-o", "--output", type=Path, metavar="PROJECT", help="default: PROJECT itself")
    simulate = command("simulate", "Follow the policy through many futures.", "PROJECT")
    _add_futures(simulate)
    compare = command("compare", "A project's last plan beside its previous plan, or two projects.", "PROJECT")
    compare.add_argument("later", type=Path, nargs="?", metavar="PROJECT", help="the later of two projects")

    export = command("export", "The study as a clean workbook.")
    forecast = command("forecast", "A forecast template for the coming months, filled with the current figures.")
    forecast.add_argument("--start", metavar="DATE", help="default: the end of the last plan's month or week")
    forecast.add_argument("--months", type=int, default=12, metavar="N")
    for sub in (export, forecast):
        sub.add_argument("-o", "--output", type=Path, required=True, metavar="X.xlsx")
    series = command("series", "Show how an agency's file is read, or add it to a project or a study's copy.", "FILE")
    if called == "series":
        from hydrodss.cli.series import add_options

        add_options(series)
    for name, own in OWN_OPTIONS.items():
        sub = command(name, own.does, own.source)
        if name == called:
            module, function = own.lives.split(".")
            getattr(import_module(f"hydrodss.cli.{module}"), f"{function}_options")(sub)

    for sub in (scenarios, run, check, optimize, train, plan, update, simulate):
        add_forecast(sub, required=sub is update)
    for sub in (run, scenarios, train, simulate):
        add_seed(sub)
    for sub in (optimize, scenarios, values, plan, simulate, compare):
        add_output(sub, or_project=sub not in (optimize, values))
    for sub in (run, optimize, scenarios, train, verify, values, plan, update, simulate, compare):
        add_units(sub)
    for sub in (run, train, update):
        add_training(sub)
    return top


def add_forecast(sub: argparse.ArgumentParser, required: bool = False) -> None:
    sub.add_argument("--forecast", type=Path, required=required, metavar="F", help="a workbook to lay over the study")


def add_seed(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--seed", type=int, metavar="S", help="in place of Seed")


def add_output(sub: argparse.ArgumentParser, or_project: bool = False) -> None:
    project = ", or .hydrodss to keep it in a project" if or_project else ""
    sub.add_argument("-o", "--output", type=Path, metavar="X", help=f".xlsx or .pdf{project}")
    add_template(sub)


def add_template(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--template", type=Path, metavar="T.xlsx", help="your own workbook, whose named cells are filled")


def add_units(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--units",
        type=lambda text: tuple(text.split(",")),
        metavar="U,U",
        help="for tables and files, such as Mm3 or ksfd,cfs,ft",
    )


def add_effort(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--workers", type=int, metavar="N", help="default: all cores")
    sub.add_argument("--iterations", type=int, metavar="N", help="stop each training after at most this many")


def effort_of(arguments: argparse.Namespace) -> Options:
    return Options(iterations=arguments.iterations, workers=arguments.workers)


def add_training(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--method", choices=METHODS, default="auto")
    aims = ", ".join(f"{name} {gap:.2%}%" for name, gap in ACCURACIES.items())
    sub.add_argument("--accuracy", choices=ACCURACIES, default="standard", help=f"the gap to aim for: {aims}")
    sub.add_argument(
        "--grid", type=_grid, metavar="10x9", help="points for each storage reservoir, in place of Grid points"
    )
    add_effort(sub)
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")
    sub.add_argument("--solver", choices=SOLVERS, default="auto", help="highs turns the compiled solver off")
    sub.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler")
    sub.add_argument("--psi", type=float, help="the learning rate is 1 / visits^PSI")
    sub.add_argument("--zeta", type=float, help="exploration falls as 1 / sweeps^ZETA")


def _add_futures(sub: argparse.ArgumentParser) -> None:
    source = sub.add_mutually_exclusive_group()
    source.add_argument("--paths", type=Path, metavar="F", help="a workbook whose Scenarios sheet has dated rows")
    source.add_argument("--history", action="store_true", help="replay Inflow history")
    source.add_argument("--count", type=int, metavar="N", help="draw this many futures")
    for name in ("inflow", "price", "load"):
        sub.add_argument(f"--{name}", type=float, default=1.0, metavar="FACTOR", help=f"what if every {name} is scaled")
    sub.add_argument("--drought", type=int, default=0, metavar="YEARS", help="what if the driest scenario-year repeats")
    sub.add_argument("--outage", nargs=4, metavar=("PLANT", "FROM", "TO", "MW"), help="what if units are out")
    sub.add_argument("--worth", action="store_true", help="also plan on the mean, and with perfect foresight")


def day_in(option: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise refusal(option, f"'{text}' is not a date. Write it like 2026-10-01.") from None


def number_in(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise refusal(option, f"'{text}' is not a number.") from None
