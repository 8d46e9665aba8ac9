"""Two plans side by side, as a report."""

from hydrodss.project.results import Comparison, Plan
from hydrodss.reports.assumptions import footer
from hydrodss.reports.comparison.waterfall import waterfall_chart
from hydrodss.reports.display import (
    COUNT,
    ENERGY_PRICE,
    FLOW,
    GWH,
    LEVEL,
    MIXED,
    MONEY,
    MW,
    STORAGE,
    TEXT,
    Column,
    Display,
)
from hydrodss.reports.model import Chart, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.charts import edges_of, height_of
from hydrodss.reports.plan.headline import listed
from hydrodss.reports.plan.money import NET_PARTS
from hydrodss.reports.plan.periods import period_text
from hydrodss.whatif.causes import INFLOW, PRICE
from hydrodss.whatif.compare import UNEXPLAINED

MOST_NAMED = 3


def plan_name(plan: Plan) -> str:
    return f"{plan.study.steps[0].label}, made {plan.made:%Y-%m-%d %H:%M}"


def comparison_report(comparison: Comparison, display: Display) -> Report:
    study = comparison.later.study
    causes = comparison.tables["causes"]
    why: list[Item] = [
        _headline(comparison, display),
        _causes(comparison, display),
        waterfall_chart("The change in net result, cause by cause", causes["cause"], causes["change"], display),
    ]
    if "money" in comparison.tables:
        why.append(_money(comparison, display))
    if "water_values" in comparison.tables:
        why.append(_water_values(comparison, display))
    why.append(_levels(comparison, display))
    if len(comparison.tables.get("outages", ())):
        why.append(_outages(comparison, display))
    sections = (
        Section("Why it changed", (*why, _inputs(comparison, display))),
        Section("Levels", tuple(_level_charts(comparison, display))),
        Section("Side by side", _side_by_side(comparison, display), printed=False),
    )
    return Report(
        f"{study.settings.name}: two plans compared",
        f"Earlier: {plan_name(comparison.earlier)} · later: {plan_name(comparison.later)}",
        tuple(section for section in sections if section.items),
        footer=footer(study, comparison.later.training),
    )


def _headline(comparison: Comparison, display: Display) -> Text:
    change = comparison.later_value - comparison.earlier_value
    causes = comparison.tables["causes"].set_index("cause")["change"].drop(UNEXPLAINED)
    largest = causes[causes.abs().nlargest(MOST_NAMED).index]
    named = [
        f"{cause.lower()} ({display.money(each, signed=True)})" for cause, each in largest.items() if abs(each) >= 0.5
    ]
    verdict = (
        f"{display.money(abs(change))} {'better' if change > 0 else 'worse'}" if abs(change) >= 0.5 else "the same"
    )
    sentences = [
        f"From {period_text(comparison.start, comparison.end)}, on the expected path alone, "
        f"the later plan's net result is {verdict}."
    ]
    if named:
        sentences.append(f"The {'cause is' if len(named) == 1 else 'largest causes are'} {listed(named)}.")
    for gained in comparison.tables["gain"].itertuples() if "gain" in comparison.tables else ():
        sentences.append(
            f"Over the futures, with each plan following its own water values, the change is "
            f"{display.money(gained.mean, signed=True)}, give or take {display.money(gained.error)}."
        )
    return Text("", (" ".join(sentences),), "headline")


def _causes(comparison: Comparison, display: Display) -> Table:
    causes = comparison.tables["causes"]
    columns: list[Column] = [
        ("Cause", TEXT, [*causes["cause"], "All"]),
        ("Change", MONEY, [*causes["change"], comparison.later_value - comparison.earlier_value]),
    ]
    note = "In the net result. Each cause is changed alone; what is unexplained is mostly their interplay."
    return display.table("The change in value", display.rounded_money(columns), note=note, totals=1)


def _money(comparison: Comparison, display: Display) -> Table:
    rows = comparison.tables["money"].set_index("side")
    rows.loc["change"] = rows.loc["later"] - rows.loc["earlier"]
    columns: list[Column] = [("With", TEXT, ["The earlier inputs", "The later inputs", "Change"])]
    columns += [(title, MONEY, rows[name]) for name, title in NET_PARTS.items()]
    note = (
        "Both follow the later plan's water values, and count stored water from the later plan's start storages. "
        "Only the net result is discounted."
    )
    title = f"Money on the expected path alone, {period_text(comparison.start, comparison.end)}"
    return display.table(title, display.rounded_money(columns), ["Penalties", "Discounting"], note=note, totals=1)


def _outages(comparison: Comparison, display: Display) -> Table:
    rows = comparison.tables["outages"]
    columns: list[Column] = [("Of", TEXT, rows["item"]), ("Change", TEXT, rows["change"])]
    for side in ("earlier", "later"):
        columns += [
            (f"{side.title()}, from", TEXT, rows[f"{side}_from"]),
            ("To", TEXT, rows[f"{side}_to"]),
            ("Out", MW, rows[f"{side}_mw"]),
        ]
    return display.table("Outages that differ", columns)


def _water_values(comparison: Comparison, display: Display) -> Table:
    rows = comparison.tables["water_values"]
    is_split = rows["prices"].notna().any()
    others = set(comparison.tables["inputs"]["cause"]) - {INFLOW.name, PRICE.name}
    titles = {
        "earlier": "Earlier",
        "season": "Season",
        "outlook": "Outlook" if is_split else "Outlook and prices",
        "prices": "Prices",
        "level": "Level",
        "later": "Now",
    }
    columns: list[Column] = [("Reservoir", TEXT, rows["plant"])]
    columns += [(title, ENERGY_PRICE, rows[name]) for name, title in titles.items() if is_split or name != "prices"]
    note = "Season is what the earlier plan expected for today, and Level is the lakes' difference from that plan."
    if others:
        note += f" Outlook includes the change in {listed(sorted(map(str.lower, others)))}."
    return display.table("Why today's water value moved", columns, note=note)


def _levels(comparison: Comparison, display: Display) -> Table:
    stores = [plant.min_storage < plant.max_storage for plant in comparison.later.study.plants]
    rows = comparison.tables["levels"].loc[stores]
    columns = [("Plant", TEXT, rows["plant"])]
    for kind, unit in (("level", LEVEL), ("storage", STORAGE)):
        planned, actual = rows[f"planned_{kind}"], rows[f"actual_{kind}"]
        if actual.notna().any():
            columns += [
                (f"Planned {kind}", unit, planned),
                (f"Actual {kind}", unit, actual),
                ("Difference", unit, actual - planned),
            ]
    return display.table(f"Planned against actual, on {comparison.start}", columns)


def _inputs(comparison: Comparison, display: Display) -> Table:
    rows = comparison.tables["inputs"]
    columns = [
        ("Input", TEXT, rows["input"]),
        ("Of", TEXT, rows["item"]),
        ("From", TEXT, rows["first"]),
        ("Steps", COUNT, rows["steps"]),
    ]
    columns += [(name.title(), MIXED, display.by_row(rows[name], rows["unit"])) for name in ("earlier", "later")]
    columns.append(("Unit", TEXT, list(map(display.unit, rows["unit"]))))
    note = "Means, over the steps in which it rose or those in which it fell. Blank: no figure, or no limit."
    return display.table("Inputs that differ", columns, note=note, empty="No input differs.", keys=2)


def _level_charts(comparison: Comparison, display: Display) -> list[Chart]:
    study, charts = comparison.later.study, []
    for plant in (study.plants[p] for p in study.reservoirs):
        (kind, name, unit), traces = height_of(plant), []
        for label, plan, colour in (("Earlier plan", comparison.earlier, 1), ("Later plan", comparison.later, 0)):
            rows = plan.tables["plants"][plan.tables["plants"]["plant"] == plant.name]
            y = display.convert([rows[f"start_{kind}"].iloc[0], *rows[f"end_{kind}"]], unit)
            traces.append(Trace(label, edges_of(plan.study), y, "dashed" if colour else "line", colour))
        traces.append(Trace("Actual", [comparison.start], traces[-1].y[:1], "points", 3))
        charts.append(Chart(f"{plant.name}: {name.lower()}", "Date", display.label(name, unit), tuple(traces)))
    return charts


def _side_by_side(comparison: Comparison, display: Display) -> tuple[Table, Table]:
    def paired(title: str, table: str, *figures: tuple[str, str, str]) -> Table:
        rows = comparison.tables[table]
        columns = [("Step", TEXT, rows["start"]), *([("Plant", TEXT, rows["plant"])] if "plant" in rows else [])]
        keys = len(columns)
        for label, unit, name in figures:
            columns += [(f"{label}, earlier", unit, rows[f"{name}_earlier"]), (label, unit, rows[name])]
        return display.table(
            title, columns, ["End level", "End level, earlier"], keys=keys, note="Totals are for the later plan's days."
        )

    return (
        paired(
            "The system",
            "steps",
            ("Hydro", GWH, "hydro_gwh"),
            ("Spot sales", GWH, "spot_gwh"),
            ("Forward sales", GWH, "forward_gwh"),
            ("Cash", MONEY, "cash"),
        ),
        paired(
            "Each plant",
            "plants",
            ("Release", FLOW, "release"),
            ("Of which spill", FLOW, "spilled"),
            ("Generation", GWH, "generation_gwh"),
            ("End storage", STORAGE, "end_storage"),
            ("End level", LEVEL, "end_level"),
            ("Release cost", ENERGY_PRICE, "release_cost"),
        ),
    )
