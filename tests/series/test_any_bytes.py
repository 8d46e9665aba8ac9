"""Whatever a file holds gives a series or a located problem, and files past the limits are refused."""

import json
import random
from datetime import date, timedelta

import pytest

from hydrodss import InputError
from hydrodss.series import reader
from hydrodss.series.containers import opening
from hydrodss.series.layout import text
from hydrodss.series.request import KINDS, Question, Request

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(35)]
MONTHS = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
CONTRACTS = ["Wk02-24", "Jan-24", "Q1-24", "Cal 24"]
SEEDS = [
    ["# missing: -999", "Site,Date,Flow (cfs),Flag", *(f"A,{day},{day.day}.5,E" for day in DAYS)],
    ["Date;Hour;Load [MW]", *(f"{day:%d.%m.%Y};{hour};1,5" for day in DAYS[14:16] for hour in range(1, 25))],
    ["Time (UTC),Price ($/MWh)", *(f"2024-03-10T{hour:02}:00Z,{hour}" for hour in range(24))],
    ["cfs", "Water year " + " ".join(MONTHS), *(f"{year}      " + "   7" * 12 for year in (2020, 2021))],
    ["Year\tWeek\tFlow (Mm3)", *(f"2020\t{week}\t3" for week in range(45, 54))],
    ["MW", "Date," + ",".join(f"HE{n}" for n in range(1, 26)), *(f"2024-11-0{n}" + ",4" * 24 for n in (2, 3))],
    ["Trade date,Contract,Price ($/MWh)", *(f"2023-12-0{n},Base {name},5{n}" for n in (1, 2) for name in CONTRACTS)],
    ["From,To,Load (MW)", "2024-01-01,2024-03-31,5", "2024-04-01,2024-04-30,6"],
    ["Date,SWE (in)", *(f"{day},{day.day}" for day in DAYS[:9])],
    ["<table><tr><td>Date<td colspan=2>Flow (cfs)", *(f"<tr><td>{day}<td rowspan=1>{day.day}" for day in DAYS[:9])],
    [json.dumps({"unit": "cfs", "data": [{"time": 1706745600 + 86400 * n, "value": n} for n in range(4)]})],
    [json.dumps({"columns": "Date,Price ($/MWh)", "data": [[str(day), day.day] for day in DAYS[:4]]})],
    [
        "<series><uom code='cfs'/><baseTime>2024-02-01T00:00:00Z</baseTime><spacing>PT6H</spacing>",
        *["<MeasurementTVP><value>1</value></MeasurementTVP>"] * 5,
        "</series>",
    ],
    [
        "DATACARD      SQIN L3/T CFS  24   A",
        " 2  2023  2   2023  1   F9.0",
        *(f"A{223:15}{n:4}{n:9}" for n in range(28)),
    ],
]
PIECES = [
    *'",;\t\n\r -:./#()[]=09',
    *("\0", "²", "٣", "1e999", "-999", "9999-12-31", "0001-01-01", "2499-12-31", "1800", "24:00", "25", "Date", "Feb"),
    *("+14:00", "nan", "W53", "9" * 30, "Year", "Month", "Day", "Period", "Minute", "2024/25", " - ", "\n\n", "\ufeff"),
]


def damaged(rng):
    content = "\n".join(rng.choice(SEEDS))
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        at, piece = rng.randrange(len(content) + 1), rng.choice(PIECES)
        at = at % 60 if rng.random() < 0.3 else at
        content = rng.choice(
            [
                content[:at] + piece + content[at + rng.choice([0, 1, 4, 10]) :],
                content[:at] + piece + content[at:],
                content.replace(content[at : at + rng.choice([1, 2, 4])] or "?", piece),
                content[:at] if rng.random() < 0.5 else content[at:],
            ]
        )[:5000]
    return content.encode() if rng.random() < 0.97 else rng.choice([b"", b"PK\3\4", b"\xff\xfe"]) + rng.randbytes(99)


def outcome(request, rng):
    """Answers the reader's questions at random, to reach what lies behind them."""
    for _ in range(4):
        try:
            return "read" if reader.read_series(request).coverage() else ""
        except Question as question:
            request = request.answered(question.option, rng.choice(question.choices or ("1950", "UTC-8")))
        except InputError as refused:
            return "refused" if all(problem.where.startswith("gauge.csv") for problem in refused.problems) else ""
    return "refused"


@pytest.mark.parametrize("seed", range(4))
def test_damaged_files_are_read_or_refused(seed, saved):
    rng = random.Random(seed)
    outcomes = {outcome(Request(saved(damaged(rng)), rng.choice(KINDS)), rng) for _ in range(150)}
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (opening, "MOST_BYTES"),
        (text, "MOST_LINES"),
        (text, "MOST_COLUMNS"),
        (text, "MOST_CELLS"),
        (text, "LONGEST_LINE"),
    ],
)
def test_limits(module, limit, monkeypatch, read):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="at most"):
        read(SEEDS[0])
