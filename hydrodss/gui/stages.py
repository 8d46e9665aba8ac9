"""The stages of the work, in the rail's order. A panel joins the rail, the menus and the keys by its line here."""

from collections.abc import Callable
from dataclasses import dataclass

from hydrodss.project.answers import OutageCosts, actuals_status, backtest_status, cases_status
from hydrodss.project.hourly import HourlySchedule
from hydrodss.project.project import Project
from hydrodss.project.results import Simulation

STUDY, THIS_MONTH, WHAT_IF, LOOKING_BACK = "Study", "This month", "What if", "Looking back"
START = "Start"


@dataclass(frozen=True)
class Command:
    """An entry of the Run menu. It shows the panel, and calls that method of it."""

    text: str
    method: str
    keys: str = ""
    picture: str = ""


@dataclass(frozen=True)
class Stage:
    name: str
    group: str
    picture: str
    purpose: str
    panel: str = ""  # its class, under hydrodss.gui; imported when first shown, so that the window opens quickly
    status: Callable[[Project], str] | None = None  # called in the background, for results kept in the project
    commands: tuple[Command, ...] = ()
    steps: tuple[str, ...] = ()  # the next steps that its panel has its own buttons for


# fmt: off
_IN_ORDER = (
    Stage(START, "", "home", "Begin a study, or open a project or a sample."),
    Stage("Inputs", STUDY, "inputs", "The rivers, plants, loads and prices of the study.",
          "inputs.panel.InputsPanel", steps=("mend",)),
    Stage("Scenarios", STUDY, "scenarios", "The wet and dry years that training learns from.",
          "panels.scenarios.ScenariosPanel", commands=(Command("&Generate scenarios", "generate", "Ctrl+G"),)),
    Stage("Training", STUDY, "training", "Learn what stored water is worth.",
          "panels.training.TrainingPanel", commands=(Command("&Train", "train", "Ctrl+T"),),
          steps=("train", "resume")),
    Stage("Water values", STUDY, "values", "What water is worth, by storage and by month.",
          "panels.values.ValuesPanel"),
    Stage("Plan", THIS_MONTH, "plan", "Releases, generation and trade for this forecast.",
          "panels.plan.PlanPanel", commands=(Command("Make the &plan", "plan", "F5", "run"),
                                             Command("&Update", "update_plan", "Ctrl+U", "reload"),
                                             Command("&Optimize", "optimize")), steps=("train", "update", "plan")),
    Stage("Futures", THIS_MONTH, "futures", "The ranges that the policy leads to.", "panels.futures.FuturesPanel",
          status=lambda project: project.result_status(Simulation)),
    Stage("Compare", THIS_MONTH, "compare", "Why the plan changed.", "panels.compare.ComparePanel"),
    Stage("Hourly", THIS_MONTH, "hourly", "The coming days by the hour, for the control room.",
          "panels.hourly.HourlyPanel", status=lambda project: project.result_status(HourlySchedule),
          commands=(Command("Make the &hourly schedule", "make"),)),
    Stage("Cases", WHAT_IF, "cases", "Named alternatives, side by side.", "panels.cases.CasesPanel",
          status=cases_status, commands=(Command("Run the &cases", "run_all"),)),
    Stage("Outages", WHAT_IF, "outages", "When an outage costs least.", "panels.outages.OutagesPanel",
          status=lambda project: project.result_status(OutageCosts)),
    Stage("Actuals", LOOKING_BACK, "actuals", "The plan beside what happened.", "panels.actuals.ActualsPanel",
          status=actuals_status),
    Stage("Backtest", LOOKING_BACK, "backtest", "What the water values would have earned over the whole record.",
          "panels.backtest.BacktestPanel", status=backtest_status, commands=(Command("Run the &backtest", "run"),)),
)
# fmt: on
STAGES = {stage.name: stage for stage in _IN_ORDER}


def keys_of(name: str) -> str:
    """Ctrl+1 to Ctrl+9 and Ctrl+0 reach the first ten stages."""
    number = list(STAGES).index(name) + 1
    return f"Ctrl+{number % 10}" if number <= 10 else ""
