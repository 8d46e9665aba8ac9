"""Any input gives a result or a located problem. HYDRODSS_FUZZ multiplies the number of tries."""

import copy
import io
import json
import os
import random
import re
import zipfile
from contextlib import contextmanager
from datetime import date

import pytest
from studies import book, settings

import hydrodss
from hydrodss import InputError, Project
from hydrodss.cells.book import Book
from hydrodss.cells.differences import differences
from hydrodss.files.export import workbook_bytes
from hydrodss.files.forecast_template import forecast_template
from hydrodss.files.project_file import open_project, project_bytes
from hydrodss.files.workbook import read_workbook
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.sheets import SHEETS

EFFORT = int(os.environ.get("HYDRODSS_FUZZ", "1"))

EVERY_SHEET = book(
    Study=settings("2 weeks, 3 months", Reserve=5, Scenario_count=4, Seed=1, Forward_levels=2, Start_regime="Dry"),
    Hours="When|Day|Night\n|16|8\nNov|14|10",
    Calendar="Block|Days|From hour|To hour\nDay|Mon-Sat|6|22\nNight|||",
    Plants="Plant|Area|Basin|Flows to|Min storage|Max storage|Start storage|Max turbine flow|HK|Grid points\n"
    "Top|North|Hill|Low|0|900|500|||3\nLow|North|Hill||10|90|50|30|1|3",
    Curves="Plant|Storage|Flow|Generation\nTop|0|10|18\nTop|0|20|30\nTop|900|20|40",
    Levels="Plant|Storage|Level\nTop|0|100\nTop|900|120",
    Limits="Plant|Limit|From|To|Value|Unit|Penalty\nTop|Min outflow|Oct|Nov|1||50\nTop|Max storage|2026-11-01||119|m|",
    Outages="Plant|From|To|MW out|Reason\nTop|2026-10-03|2026-10-09|5|Runner",
    Inflows="When|Top [Mm3]|Low\nOct|20|1\nNov|25|2\nDec|22|1",
    Inflow_history="Date|Top|Low\n"
    + "\n".join(f"{2022 + n // 12}-{n % 12 + 1:02}-01|{5 + n % 7}|{1 + n % 5}" for n in range(36)),
    Load="When|Area|Day|Night\n|South|30|20\nW42|South|35|",
    Other_supply="Area|All\nSouth|2",
    Thermal="When|Plant|Area|Min|Max|Cost\n|Gas|South|0|20|70",
    Lines="From|To|Max|Loss\nNorth|South|50|2",
    Markets="Market|Area|Fee\nSpot|South|1",
    Prices="When|Market|All\n|Spot|50\n2026-11-01|Spot|60",
    Ties="Market|Direction|All\nSpot|Import|10\nSpot|Export|20",
    Forward="Market|Bound|All\nSpot|Min|0\nSpot|Max|5",
    Statistics="Variable|When|Mean|SD|P5|P50|P95\nHill|Oct|8|2\nHill|Nov|11|2\nWet||||1|2|3",
    Correlations="Variable|When|Other|Other when|Correlation\nHill|Oct|Hill|Nov|0.3",
    Price_link="Variable|Value|All\nWet|1|1.1\nWet|3|0.9",
    Scenarios="Scenario|Regime|Probability|When|Top|Price factor\nA|Dry|0.5|Oct|4|1.1\nB|Wet|0.5|Oct|9|0.9",
    Regimes="From|To|Probability\nDry|Dry|0.6\nDry|Wet|0.4\nWet|Dry|0.3\nWet|Wet|0.7",
    Waterways="When|Name|From|To|Min|Max\n|Canal|Top|Low|0|3",
    Pumps="Name|Area|From|To|Max flow|Power\nLift|North|Low|Top|2|3",
    Shortage="Area|Share|Cost\nSouth|10|300",
    End_values="Plant|Storage|Value\nTop|0|3000\nTop|400|2000\nLow|10|900",
)
FORECAST = book(
    Study="Setting|Value\nReserve|4",
    Start="Date|Plant|Storage|Level\n2026-10-08|Top||110\n2026-10-08|Low|40|",
    Plants="Plant|HK\nLow|1.1",
    Prices="When|Market|Day\n2026-11-01|Spot|70\n2026-12-01|Spot|75",
    Limits="Plant|Limit|Value\nLow|Guide storage|50",
    Traces="When|Plant|1990|1991\n2026-11-01|Top|5|7\n2026-12-01|Top|6|8",
)
CELLS = [
    *(None, None, None, 0.0, -1.0, 0.5, 2.0, 1e-300, 1e14, -1e14, 1e300, 46296.0, "", " ", "x", "#N/A", "8%", "1,234"),
    *("Oct", "W52", "13/01/2026", "01/02/2026", "(5)", "[m]", "cfs", "Total", "Note: x", "All", "3 days", "\x00", "²"),
    *(date(2026, 10, 1), date(2026, 10, 31), date(2028, 2, 29), date(1800, 1, 1), date(2500, 12, 31), date.max),
]


@contextmanager
def result_or_located_problem():
    try:
        yield
    except InputError as refused:
        assert refused.problems
        assert all(problem.where and problem.message for problem in refused.problems)


def mutated(source, chance):
    title = chance.choice([title for title, grid in source.sheets.items() if grid])
    grid = list(source.sheets[title])
    row = chance.randrange(min(len(grid), 6))
    column = chance.randrange(len(grid[row]) + 1)
    match chance.randrange(10):
        case 0:
            del grid[row]
        case 1:
            grid.insert(chance.randrange(len(grid) + 1), grid[row])
        case 2:
            grid = [line[:column] + line[column + 1 :] for line in grid]
        case 3:
            grid = grid[: chance.randrange(2)]
        case 4 if column < len(grid[0]):
            unit = chance.choice(["m", "Mm3", "GWh", "cfs", "%", "kaf", "x"])
            return source.with_cell(title, 0, column, f"{str(grid[0][column]).split(' [')[0]} [{unit}]")
        case 5:
            return source.with_cell(title, row, column, chance.choice([*chance.choice(grid), "Top"]))
        case _:
            return source.with_cell(title, row, column, chance.choice(CELLS))
    return Book(source.name, {**source.sheets, title: tuple(grid)})


def test_the_study_that_is_mutated_is_sound():
    assert [p for p in hydrodss.check(Project(EVERY_SHEET, FORECAST)) if p.severity == "error"] == []


@pytest.mark.parametrize("seed", range(4 * EFFORT))
def test_studies_with_any_cells(seed):
    chance, severities = random.Random(seed), set()
    for attempt in range(25):
        left_out = chance.choice(
            [(), ("Scenarios", "Regimes"), ("Scenarios", "Regimes", "Statistics", "Correlations", "Price link")]
        )
        inputs = Book("a", {title: grid for title, grid in EVERY_SHEET.sheets.items() if title not in left_out})
        inputs = with_setting(inputs, "Start regime", None) if left_out else inputs
        forecast = chance.choice([None, FORECAST])
        for _ in range(chance.randint(1, 3)):
            if forecast and chance.random() < 0.3:
                forecast = mutated(forecast, chance)
            else:
                inputs = mutated(inputs, chance)
        project = Project(inputs, forecast)
        problems = hydrodss.check(project)
        severities |= {problem.severity for problem in problems}
        assert all(problem.where for problem in problems)
        assert all(each.about for each in differences(EVERY_SHEET, inputs, SHEETS))
        if attempt % 8 == 0:
            with result_or_located_problem():
                workbook_bytes(inputs)
                forecast_template(project)
    assert "error" in severities


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def damaged(content, chance):
    at = chance.randrange(len(content))
    rest = chance.choice([b"", content[at + 1 :], content[at + chance.randrange(99) :]])
    return content[:at] + chance.randbytes(1) + rest


@pytest.mark.parametrize("seed", range(3 * EFFORT))
def test_workbooks_with_any_bytes(seed, tmp_path):
    chance, path = random.Random(seed), tmp_path / "any.xlsx"
    good = hydrodss.sample("one-reservoir").read_bytes()
    parts, sound = members(good), read_workbook(hydrodss.sample("one-reservoir"))
    path.write_bytes(zipped(parts))
    assert Project(read_workbook(path)).study.plants  # else every refusal below would pass
    for _ in range(20):
        path.write_bytes(damaged(good, chance))
        with result_or_located_problem():
            assert read_workbook(path).sheets == sound.sheets
        name = chance.choice(list(parts))
        field = chance.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=<v>)[^<]*', parts[name])))
        new = chance.choice([b"", b"0", b"-1", b"1e999", b"NaN", b"99999999999", b"ZZZ9", b"A0", b"s", b"d", b"e"])
        path.write_bytes(zipped(parts | {name: parts[name][: field.start()] + new + parts[name][field.end() :]}))
        with result_or_located_problem():
            assert Project(read_workbook(path)).study.plants


def altered(content, chance):
    """The JSON with one value, at any depth, removed or replaced."""
    content = holder = copy.deepcopy(content)
    while True:
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], dict | list)) or chance.random() < 0.15:
            break
        holder = holder[key]
    if chance.random() < 0.2:
        del holder[key]
    else:
        holder[key] = chance.choice(
            [None, 0, -1, 3, 2.5, "", "x", [], {}, [1], f"{chance.randrange(20)}.npy", "1.json"]
        )
    return content


@pytest.mark.parametrize("seed", range(3 * EFFORT))
def test_projects_with_any_bytes(seed, planned_lake, tmp_path):
    chance, path = random.Random(seed), tmp_path / "any.hydrodss"
    good = project_bytes(planned_lake)
    parts = members(good)
    index = json.loads(parts["project.json"])
    path.write_bytes(zipped(parts))
    assert len(hydrodss.water_values(open_project(path)))  # else every refusal below would pass
    for _ in range(20):
        path.write_bytes(damaged(good, chance))
        with result_or_located_problem():
            assert (open_project(path).policy.values.q == planned_lake.policy.values.q).all()
        other = (
            index | altered({"policy": index["policy"]}, chance) if chance.random() < 0.5 else altered(index, chance)
        )
        path.write_bytes(zipped(parts | {"project.json": json.dumps(other)}))
        with result_or_located_problem():
            assert len(hydrodss.water_values(open_project(path)))
