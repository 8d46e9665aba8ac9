"""Remakes the manual's pictures by working through a month in the window: python docs/screenshots.py

It needs a display; on a server, run it under xvfb-run. With --all it pictures every tab of every topic of a project
instead, for looking over a change to the window.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
from PySide6.QtGui import QFont, QImage
from PySide6.QtWidgets import QApplication

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.gui import dialogs, jobs
from hydrodss.gui.pages import PAGE_OF
from hydrodss.gui.panels.case_work import add_case
from hydrodss.gui.window import MainWindow
from hydrodss.project.answers import WantedOutage
from hydrodss.project.case import Case, QuickChange

IMAGES = Path(__file__).parent / "images"
COLOURS = 256  # a picture with a palette is a third of the size
WINTER = date(2026, 11, 1), date(2027, 3, 31)
MORNING = "2026-10-12 06:00:00"
INVENTED_INFLOW = 0.8  # of the forecast


def settle(window: MainWindow) -> None:
    quiet = 0
    while quiet < 15:
        QApplication.processEvents()
        time.sleep(0.01)
        quiet = 0 if jobs.is_busy() or not window.session.is_checked else quiet + 1
    for box in dialogs.open_messages():
        raise SystemExit(f"{box.text()}\n{box.detailedText()}")


def save(window: MainWindow, path: Path) -> None:
    settle(window)
    window.statusBar().clearMessage()
    image = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    image.convertToFormat(QImage.Format.Format_Indexed8, palette_of(image)).save(str(path), "PNG", 0)


def palette_of(image: QImage) -> list[int]:
    """The commonest colours exactly, and then the commonest of each shade, so that a few coloured words stay so."""
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    ranked = colours[np.argsort(-counts)]
    one_per_shade = ranked[np.sort(np.unique(ranked & 0xF0F0F0, return_index=True)[1])]
    return list(dict.fromkeys([*ranked[: COLOURS // 4].tolist(), *one_per_shade.tolist()]))[:COLOURS]


def invented_actuals(plan: hydrodss.Plan) -> Book:
    """The plan's first month with its releases kept, and less inflow to the storage reservoirs."""
    step, plants = plan.study.steps[0], plan.tables["plants"]
    days = (step.end - step.start).days
    rows = [("Date", "Plant", "Turbine flow", "Spill", "Inflow", "End storage")]
    for row in plants[plants["start"] == step.start].itertuples():
        lost = row.inflow * (1 - INVENTED_INFLOW) if row.plant in plan.study.reservoir_names else 0.0
        rows.append((step.start, row.plant, row.turbine, row.spill, row.inflow - lost, row.end_storage - lost * days))
    return Book("Invented actuals", {"Actuals": tuple(rows)})


def walk(window: MainWindow) -> Iterator[str]:
    """Works through a month and a morning, and names each picture when the window is ready for it."""
    session = window.session

    def show(topic: str, act: str = "", tab: str = ""):
        panel = window.go(topic)
        settle(window)
        if act:
            getattr(panel, act)()
            settle(window)
        if tab:
            panel.view.show_section(tab)
        return panel

    window.files.open_sample("peace-columbia")
    settle(window)
    show("Inputs").go_to(Place("Plants"))
    yield "inputs"
    show("The plan", "make").forecast.load(hydrodss.sample("peace-columbia-forecast"))
    settle(window)
    show("The plan", "make")
    yield "plan"
    show("Training")
    yield "training"
    show("What changed")
    yield "compare"
    show("Futures")
    yield "futures"
    show("Budget")
    yield "budget"
    show("Water values")
    yield "water-values"
    show("Cases")
    add_case(session, Case("Dry winter", quick=(QuickChange("inflow", 0.75, *WINTER),)))
    add_case(session, Case("Dear winter", quick=(QuickChange("price", 1.2, *WINTER),)))
    yield "cases"
    show("Outages").show_wanted([WantedOutage("GMS", 500, 30, date(2026, 12, 1), date(2027, 5, 1))])
    show("Outages", "ask")
    yield "outages"
    morning = ("Date", "Plant", "Level [m]"), (MORNING, "GMS", 667.7), (MORNING, "MCA", 748.5), (MORNING, "KNA", 437.5)
    session.edit("Readings", readings=Book("Invented readings", {"Start": morning}))
    show("Today")
    yield "today"
    session.edit("Add actuals", actuals=invented_actuals(session.project.last_plan()), readings=None)
    show("Review")
    yield "review"
    session.start(hydrodss.load(hydrodss.sample("nordic"), hydrodss.sample("nordic-forecast")))
    show("Inflow")
    yield "inflow"


def picture_all(window: MainWindow, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, topic in enumerate(PAGE_OF, 1):
        window.go(topic)
        settle(window)
        panel = window.workspace.report_panel()
        for n, section in enumerate(panel.view.report.sections if panel else [None]):
            if section:
                panel.view.show_section(section.title)
            save(window, folder / f"{number:02}-{n:02}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, nargs=2, metavar=("PROJECT", "FOLDER"))
    parser.add_argument("--size", type=int, nargs=2, default=(1280, 720))
    parser.add_argument("--theme", default="Light")
    arguments = parser.parse_args()
    app = QApplication([])
    font = app.font()
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)  # coloured fringes would use up the palette
    app.setFont(font)
    jobs.collect_garbage_here(app)
    with tempfile.TemporaryDirectory() as settings:
        window = MainWindow(Path(settings))
        window.use_theme(arguments.theme)
        window.resize(*arguments.size)
        window.show()
        if arguments.all:
            window.session.start(hydrodss.load(arguments.all[0]))
            picture_all(window, arguments.all[1])
        else:
            for name in walk(window):
                save(window, IMAGES / f"{name}.png")
        window.session.start(None)
        window.close()
        settle(window)


if __name__ == "__main__":
    main()
