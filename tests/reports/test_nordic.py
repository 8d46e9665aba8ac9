from hydrodss.samples.make_nordic import nordic, nordic_forecast

import hydrodss
from hydrodss.files.workbook import read_workbook
from hydrodss.reports.model import Table
from hydrodss.reports.plan.report import plan_report


def test_the_workbook_is_what_its_generator_makes():
    def figures(book):
        rows = [
            [cell for cell in row if cell is not None] for title in sorted(book.sheets) for row in book.sheets[title]
        ]
        return [row for row in rows if row]

    assert figures(hydrodss.load(hydrodss.sample("nordic")).inputs) == figures(nordic())
    assert figures(read_workbook(hydrodss.sample("nordic-forecast"))) == figures(nordic_forecast())


def test_it_runs_without_warnings_and_every_part_is_in_the_printed_plan():
    project = hydrodss.load(hydrodss.sample("nordic"))
    assert hydrodss.check(project) == []
    project = hydrodss.plan(hydrodss.train(project.with_settings({"Regime count": 2}), iterations=1))
    assert project.training.method == "sddp"
    assert len(project.policy.regimes) > 1
    printed = [section for section in plan_report(project.last_plan(), project).sections if section.printed]
    tables = [item for section in printed for item in section.items if isinstance(item, Table)]
    words = {cell for table in tables for row in table.rows for cell in row}
    words |= {field.header for table in tables for field in table.fields}
    assert {
        *("Min spill", "Max spill", "Max drawdown", "Max rise", "Min outflow (Angling)", "Evaporation [Mm³]"),
        *("Waterway: Isvatn tunnel", "Waterway: Waterworks", "Pump: Blåvatn pump", "Waterways and pumps [Mm³]"),
        *("Pumping [GWh]", "Line losses [GWh]", "Shortage: Kyst, 8% at 140", "Value [EUR/Mm³]"),
    } <= words
