"""The name under which each kind of record is saved. A project file can make these, and nothing else.

A class may be renamed or moved, but its name here never changes. Its fields' names are stored too: a new field needs
a default, and any other change to them needs a migration.

Opening a project imports all of these, so keep them apart from the solvers and from pandas.
"""

from hydrodss.policy.check.findings import Line, Verdict
from hydrodss.project.answers import Backtest, OutageCosts, OutagePlan, Review
from hydrodss.project.case import Case, CaseResult, Gain, QuickChange
from hydrodss.project.explanation import Explanation
from hydrodss.project.hourly import BidRules, Bids, HourlyFix, HourlySchedule
from hydrodss.project.outgoing import Outgoing
from hydrodss.project.results import Comparison, Simulation
from hydrodss.project.risks import Alerts, Budget, Drawdown, Hedge, Position
from hydrodss.project.signoff import Signoff
from hydrodss.project.source import Source

RECORDS: dict[str, type] = {
    "Alerts": Alerts,
    "Backtest": Backtest,
    "BidRules": BidRules,
    "Bids": Bids,
    "Budget": Budget,
    "Case": Case,
    "CaseResult": CaseResult,
    "Comparison": Comparison,
    "Drawdown": Drawdown,
    "Explanation": Explanation,
    "Gain": Gain,
    "Hedge": Hedge,
    "HourlyFix": HourlyFix,
    "HourlySchedule": HourlySchedule,
    "Line": Line,
    "OutageCosts": OutageCosts,
    "OutagePlan": OutagePlan,
    "Outgoing": Outgoing,
    "Position": Position,
    "QuickChange": QuickChange,
    "Review": Review,
    "Signoff": Signoff,
    "Simulation": Simulation,
    "Source": Source,
    "Verdict": Verdict,
}


def stored_name(kind: type) -> str:
    for name, each in RECORDS.items():
        if each is kind:
            return name
    raise TypeError(f"A project cannot keep a {kind.__name__}: it has no stored name.")
