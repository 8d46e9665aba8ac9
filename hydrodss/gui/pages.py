"""The five pages, and the topics of each. A panel joins the window, its menus and its keys by its line here."""

from dataclasses import dataclass

START = "Start"  # shown while no project is open


@dataclass(frozen=True)
class Page:
    name: str
    picture: str
    question: str
    topics: dict[
        str, str
    ]  # each one's class under hydrodss.gui, imported when first shown so that the window opens quickly


_IN_ORDER = (
    Page("Today", "hourly", "What do we run, and what do we bid?", {"Today": "panels.today.TodayPanel"}),
    Page(
        "Plan",
        "plan",
        "What do we sign?",
        {
            "The plan": "panels.plan.PlanPanel",
            "What changed": "panels.compare.ComparePanel",
            "Review": "panels.review.ReviewPanel",
        },
    ),
    Page(
        "Outlook",
        "futures",
        "What may come?",
        {
            "Inflow": "panels.scenarios.InflowPanel",
            "Futures": "panels.futures.FuturesPanel",
            "Floods and refill": "panels.risks.AlertsPanel",
            "Position": "panels.risks.PositionPanel",
            "Budget": "panels.risks.BudgetPanel",
            "Water values": "panels.values.ValuesPanel",
        },
    ),
    Page(
        "What if",
        "cases",
        "What would it cost?",
        {
            "Cases": "panels.cases.CasesPanel",
            "Outages": "panels.outages.OutagesPanel",
            "Hedge": "panels.remedies.HedgePanel",
            "Drawdown": "panels.remedies.DrawdownPanel",
        },
    ),
    Page(
        "Setup",
        "inputs",
        "Is the model right?",
        {
            "Inputs": "inputs.panel.InputsPanel",
            "Sources": "panels.sources.SourcesPanel",
            "Scenarios": "panels.scenarios.ScenariosPanel",
            "Training": "panels.training.TrainingPanel",
            "Perfect foresight": "panels.foresight.ForesightPanel",
            "Backtest": "panels.backtest.BacktestPanel",
        },
    ),
)
PAGES = {page.name: page for page in _IN_ORDER}
PAGE_OF = {topic: page for page in _IN_ORDER for topic in page.topics}


def keys_of(page: str) -> str:
    return f"Ctrl+{list(PAGES).index(page) + 1}"
