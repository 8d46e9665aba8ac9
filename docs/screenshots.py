"""Remakes the manual's pictures of the window: python docs/screenshots.py [--all FOLDER ...]

It needs a display; on a server, run it under xvfb-run. With --all it pictures every tab of every panel instead,
for looking over a change to the window.
"""

import argparse
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

import hydrodss
from hydrodss.gui import jobs
from hydrodss.gui.stages import STAGES
from hydrodss.gui.window import MainWindow

# Each picture's panel and tab.
PICTURES = {
    "inputs": ("Inputs", ""),
    "training": ("Training", ""),
    "water-values": ("Water values", "Surface and curves"),
    "plan": ("Plan", "Energy"),
    "futures": ("Futures", "Levels"),
}


def settle(window: MainWindow) -> None:
    quiet = 0
    while quiet < 15:
        QApplication.processEvents()
        time.sleep(0.01)
        quiet = 0 if jobs.is_busy() or not window.session.is_checked else quiet + 1


def picture(window: MainWindow, stage: str, tab: str, path: Path) -> None:
    panel = window.go(stage)
    settle(window)
    if tab:
        panel.view.tab(tab).click()
        settle(window)
    window.statusBar().clearMessage()
    window.grab().save(str(path), "PNG", 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    parser.add_argument("--project", help="a trained project, in place of the sample")
    parser.add_argument("--size", type=int, nargs=2, default=(1366, 800))
    parser.add_argument("--theme", default="Light")
    arguments = parser.parse_args()
    if arguments.project:
        project = hydrodss.load(arguments.project)
    else:
        project = hydrodss.plan(hydrodss.train(hydrodss.sample()))
        project = hydrodss.update(project, hydrodss.sample("peace-columbia-forecast"))
    app = QApplication([])
    jobs.collect_garbage_here(app)
    with tempfile.TemporaryDirectory() as settings:
        window = MainWindow(Path(settings))
        window.use_theme(arguments.theme)
        window.resize(*arguments.size)
        window.show()
        window.session.start(project)
        settle(window)
        for stage, act, wanted in (
            ("Training", "check", not arguments.project),
            ("Futures", "simulate", True),
            ("Compare", "compare", len(project.plans) > 1),
        ):
            panel = window.go(stage)
            settle(window)
            if wanted:
                getattr(panel, act)()
                settle(window)
        if arguments.all:
            picture_all(window, arguments.all)
        else:
            for name, (stage, tab) in PICTURES.items():
                picture(window, stage, tab, Path(__file__).parent / "images" / f"{name}.png")
        window.session.start(None)
        window.close()
        settle(window)


def picture_all(window: MainWindow, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, stage in enumerate(STAGES, 1):
        window.go(stage)
        settle(window)
        sections = panel.view.report.sections if (panel := window.workspace.report_panel()) else ()
        for n, tab in enumerate([section.title for section in sections] or [""]):
            picture(window, stage, tab, folder / f"{number}-{n:02}.png")


if __name__ == "__main__":
    main()
