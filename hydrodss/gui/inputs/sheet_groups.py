"""The groups in which sheets are listed, and the few that every study starts with."""

from collections.abc import Iterable

from hydrodss.cells.problems import fold
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import declared

ON_THE_RIVER = [sheet.name for sheet in sheets.OF_EQUIPMENT if any(each.refers == "plant" for each in sheet.columns)]
ON_THE_GRID = [sheet.name for sheet in sheets.OF_EQUIPMENT if sheet.name not in ON_THE_RIVER]
GROUPS = {
    "Time": ("Study", "Start", "Hours", "Calendar"),
    "River": ("Plants", "Curves", "Levels", "Spillways", "Evaporation", "Waterways", *ON_THE_RIVER),
    "Units": ("Units", "Efficiency", "Penstocks", "Tailwater", "Reserves"),
    "Limits": ("Limits", "Rules", "Rule terms", "Outages", "Alerts"),
    "Water": ("Inflows", "Inflow history", "Indicators", "Volume forecasts", "Traces", "Actuals"),
    "Power": ("Load", "Other supply", "Thermal", *ON_THE_GRID, "Lines", "Shortage"),
    "Trade": ("Markets", "Prices", "Price history", "Ties", "Forward", "Sold", "Contracts", "Budget"),
    "Uncertainty": ("Statistics", "Correlations", "Price link", "Scenarios", "Regimes"),
    "After the end": ("End values", "End energy"),
}
OTHERS, USERS_OWN = "More", "Your own"
FIRST_NEEDED = (sheets.STUDY, sheets.PLANTS, sheets.INFLOWS, sheets.LOAD, sheets.MARKETS, sheets.PRICES)


def grouped(titles: Iterable[str]) -> dict[str, list[str]]:
    """The groups that have any of those sheets, in order."""
    rest = {fold(title): title for title in titles}
    found = {group: [rest.pop(fold(name)) for name in names if fold(name) in rest] for group, names in GROUPS.items()}
    found[OTHERS] = [title for title in rest.values() if declared(title)]
    found[USERS_OWN] = [title for title in rest.values() if not declared(title)]
    return {group: members for group, members in found.items() if members}
