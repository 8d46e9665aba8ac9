"""Two plans side by side, as a report."""

from hydrodss.operation.results import Comparison, Plan
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import COUNT, ENERGY_PRICE, FLOW, GWH, LEVEL, MIXED, MONEY, STORAGE, TEXT, Display
from hydrodss.reports.model import Chart, Report, Section, Table, Trace
from hydrodss.reports.plan.charts import edges_of, height_of
from hydrodss.reports.plan.periods import period_text


def plan_name(plan: Plan) -> str:
    return f"{plan.study.steps[0].label}, made {plan.made:%Y-%m-%d %H:%M}"


def comparison_report(comparison: Comparison, display: Display) -> Report:
    study = comparison.later.study
    sections = (
        Section(
            "Why it changed", (_causes(comparison, display), _levels(comparison, display), _inputs(comparison, display))
        ),
        Section("Levels", tuple(_level_charts(comparison, display))),
        Section("Side by side", _side_by_side(comparison, display), printed=False),
    )
    return Report(
        f"{study.settings.name}: two plans compared",
        f"Earlier: {plan_name(comparison.earlier)} · later: {plan_name(comparison.later)}",
        tuple(section for section in sections if section.items),
        footer=footer(study, comparison.later.training),
    )


def _causes(comparison: Comparison, display: Display) -> Table:
    causes = comparison.tables["causes"]
    names = ["With the earlier inputs", *causes["cause"], "With the later inputs"]
    values = [comparison.earlier_value, *causes["change"], comparison.later_value]
    note = (
        f"From {period_text(comparison.start, comparison.end)}, both with the same water values. Each cause is changed "
        "alone; what is unexplained is their interplay and any other input that differs."
    )
    return display.table("The change in value", [("Cause", TEXT, names), ("Value", MONEY, values)], note=note, totals=1)


def _levels(comparison: Comparison, display: Display) -> Table:
    rows = comparison.tables["levels"]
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
    note = "Means over the steps that differ. Blank: no figure, or no limit."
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
            ("Turbine flow", FLOW, "turbine"),
            ("Spill", FLOW, "spill"),
            ("Generation", GWH, "generation_gwh"),
            ("End storage", STORAGE, "end_storage"),
            ("End level", LEVEL, "end_level"),
            ("Release cost", ENERGY_PRICE, "release_cost"),
        ),
    )
