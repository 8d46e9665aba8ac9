"""The CPU time that `sddp` and Cobre take to reach the same bound on a hydro-thermal study of your own.

python benchmarks/cobre_study.py PYTHON STUDY [--iterations N] [--repeats N]

PYTHON is as for against_cobre.py. STUDY has monthly steps, an HK for each plant, and a monthly Inflow history.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from cobre_race import race, same_problem

import hydrodss
from hydrodss.cells.book import Book, cell_at
from hydrodss.study.editing.settings import with_setting

AMPLE_POND = 1e7  # cms-d
# Months, years of history, Cobre's iterations, and the share by which the bounds may differ
PARTS = {"3 months, 1 dry year": (3, 1, 60, 1e-5), "2 months, 3 dry years": (2, 3, 100, 1e-5)}
DROUGHT = 0.35  # of the inflows in those. With more, so short a study would have water to spare, and test little


def common_ground(book: Book) -> Book:
    """The study without what Cobre cannot state alike: regimes, a worth for the last water, ponds, negative inflow."""
    header, *plants = book.sheets["Plants"]
    least, most = (
        next(n for n, name in enumerate(header) if name.startswith(f"{end} storage")) for end in ("Min", "Max")
    )
    rows = [
        (*(cell_at(row, n) for n in range(len(header))), 0.0 if row[most] > row[least] else None, AMPLE_POND)
        for row in plants
    ]
    names, *months = book.sheets["Inflow history"]
    history = names, *((day, *(max(flow, 0.0) for flow in flows)) for day, *flows in months)
    sheets = {**book.sheets, "Plants": ((*header, "End value", "Pond"), *rows), "Inflow history": history}
    return with_setting(with_setting(replace(book, sheets=sheets), "Regime count", 1.0), "History use", "Years")


def in_drought(book: Book, months: int, years: int) -> Book:
    """A short study on the history's first years. A history needs three, so they repeat, and merge as outcomes."""
    header, *rows = book.sheets["Inflow history"]
    # Whole numbers, or a leap year's February would differ from its twins in the last digit.
    dry = [[DROUGHT * flow // 1 for flow in flows] for _, *flows in rows[: 12 * years]]
    history = header, *((row[0], *flows) for row, flows in zip(rows, 3 * dry, strict=False))
    return with_setting(replace(book, sheets={**book.sheets, "Inflow history": history}), "Horizon", f"{months} months")


def measure(python: str, path: str, iterations: int, repeats: int) -> Iterator[tuple[str, str]]:
    book = common_ground(hydrodss.load(path).inputs)
    for name, (months, years, *limits) in PARTS.items():
        yield same_problem(python, name, in_drought(book, months, years), *limits)
    yield from race(python, book, 1, iterations, repeats)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("study")
    parser.add_argument("--iterations", type=int, default=14, help="Cobre's, of one forward pass each")
    parser.add_argument("--repeats", type=int, default=3, help="of Cobre's run")
    for label, figure in measure(*vars(parser.parse_args()).values()):
        print(f"| {label} | {figure} |", flush=True)
