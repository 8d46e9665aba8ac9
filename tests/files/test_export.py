import json
import random
from datetime import date, timedelta

import openpyxl
import pytest
from studies import LAKE, book, write_xlsx

import hydrodss
from hydrodss import Project
from hydrodss.cells.book import Book, trimmed
from hydrodss.cells.differences import differences
from hydrodss.cli.main import main
from hydrodss.files.export import export_workbook
from hydrodss.files.workbook import read_workbook
from hydrodss.study.sheets import SHEETS

AWKWARD = [
    *("=1+1", "+1", "-", "@SUM(A1)", "{=A1}", "<b>", "<r>x</r>", "&amp;", "#N/A!", "http://example.org", "007", "1e3"),
    *("'a", " a ", "a\nb", "a\r\nb", "a\tb", "\x00\x01\x1f", "_x0041_", "_x005F_", "Åsen 水 🌊", "8%", "08%", "TRUE"),
]


def round_trip(source, folder):
    export_workbook(source, folder / "export.xlsx")
    return read_workbook(folder / "export.xlsx")


@pytest.mark.parametrize("name", ["peace-columbia", "peace-columbia-forecast", "one-reservoir"])
def test_a_sample_comes_back_with_its_fingerprint(name, tmp_path):
    sample = read_workbook(hydrodss.sample(name))
    again = round_trip(sample, tmp_path)
    assert (again.sheets, again.fingerprint) == (sample.sheets, sample.fingerprint)


def test_text_stays_text(tmp_path):
    rows = tuple((text,) for text in AWKWARD)
    source = Book("", {"Notes": rows, "Plants": (("Plant", "Note"), *(row * 2 for row in rows))})
    assert round_trip(source, tmp_path).sheets == source.sheets
    opened = openpyxl.load_workbook(tmp_path / "export.xlsx")
    assert not [cell for sheet in opened for row in sheet for cell in row if cell.data_type in "fe" or cell.hyperlink]


@pytest.mark.parametrize("seed", range(15))
def test_any_cells_come_back_as_they_were(seed, tmp_path):
    chance = random.Random(seed)

    def cell():
        number, day = chance.uniform(-1, 1) * 10 ** chance.randint(-20, 14), chance.randrange(200_000)
        text = "".join(chance.choices(AWKWARD, k=chance.randint(1, 3)))
        return chance.choice([None, number, float(day), date(1900, 3, 1) + timedelta(day), text, f"{day / 100:g}%"])

    source = Book("", {title: trimmed([[cell() for _ in range(6)] for _ in range(30)]) for title in ("Notes", "Mine")})
    assert round_trip(source, tmp_path).sheets == source.sheets


@pytest.mark.parametrize("seed", range(10))
def test_a_study_typed_any_way_comes_back_as_the_same_study(seed, tmp_path):
    chance, clean = random.Random(seed), read_workbook(hydrodss.sample("one-reservoir"))
    point, dates = chance.choice(".,"), chance.choice(["%Y-%m-%d", "%d %b %Y", "%B %d, %Y"])

    def typed(cell):
        if isinstance(cell, str):
            return chance.choice([cell, f" {cell} ", cell.replace("[", "(").replace("]", ")")])
        if cell is None or chance.random() < 0.5:
            return cell
        return cell.strftime(dates) if isinstance(cell, date) else f"{cell:.4f}".replace(".", point)

    def laid_out(grid):
        margin, title = (None,) * chance.randrange(3), [("Our figures",), ()] * chance.randrange(2)
        return (*title, *((*margin, *map(typed, row)) for row in grid), (), (*margin, "Source: operations"))

    messy = Book("", {title: laid_out(grid) for title, grid in clean.sheets.items()})
    again = round_trip(messy, tmp_path)
    assert differences(messy, again, SHEETS) == []
    assert round_trip(again, tmp_path).fingerprint == again.fingerprint
    values = [hydrodss.optimize(Project(each)).value for each in (clean, messy, again)]
    assert values == pytest.approx([values[0]] * 3, rel=1e-12)


def test_text_that_is_certain_becomes_a_figure_and_the_rest_is_left(tmp_path):
    again = round_trip(book(Inflows="When|A [cfs]|Note\n13/10/2026|1 234|1 234\n01/11/2026|1,234|"), tmp_path)
    assert again.sheets["Inflows"] == (
        ("When", "A [cfs]", "Note"),
        (date(2026, 10, 13), 1234, "1 234"),
        (date(2026, 11, 1), "1,234"),
    )


def test_dates_from_before_excels_calendar_survive(tmp_path):
    source = book(**LAKE, Inflow_history="Date|Lake\n1899-12-01|1\n1900-01-01|2\n1900-02-01|3\n1900-03-01|4")
    history = Project(round_trip(source, tmp_path)).study.history
    assert (history.start, history.end) == (date(1899, 12, 1), date(1900, 4, 1))


def test_headers_are_frozen_and_have_help_and_columns_have_lists(tmp_path):
    round_trip(read_workbook(hydrodss.sample()), tmp_path)
    limits = openpyxl.load_workbook(tmp_path / "export.xlsx")["Limits"]
    rules = {str(rule.sqref).split(":")[0]: rule for rule in limits.data_validations.dataValidation}
    assert limits.freeze_panes == "A2"
    assert "kind of limit" in rules["B1"].prompt
    assert "Min outflow" in rules["B2"].formula1
    assert rules["A2"].formula1.startswith("'Plants'!$A$2")


def test_the_command_exports_a_study_with_errors_but_never_over_itself(tmp_path, capsys):
    source = write_xlsx(book(**LAKE | {"Inflows": "When|Lake\nOct|much"}), tmp_path / "study.xlsx")
    assert main(["export", str(source), "-o", str(tmp_path / "copy.xlsx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["sheets"] == list(LAKE)
    assert main(["export", str(source), "-o", str(source)]) == 2
