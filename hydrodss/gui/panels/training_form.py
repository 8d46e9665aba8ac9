"""The settings of a training run."""

import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit

from hydrodss.cells.problems import refusal
from hydrodss.gui.widgets.basics import choice
from hydrodss.gui.widgets.form import Form, count_box, figure_box
from hydrodss.policy.policy import Options
from hydrodss.reports.training.methods import METHOD_NAMES

METHOD_HELP = (
    "Automatic suits most studies. Learning on a grid (rl) learns from samples, and is quick for up to three "
    "reservoirs. Exact on a grid (sdp) tries every outcome at every point. Cuts (sddp) need no grid, and so cope with "
    "many reservoirs. Lookup table (qtable) is plain Q-learning, for teaching."
)
GRID_HELP = (
    "How many storages to try in each reservoir, such as 21 x 15. More is finer and slower. "
    "Blank: the Grid points of the Plants sheet, or else as fine as trains in about half a minute."
)


class TrainingForm(Form):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.method, self.grid = choice(list(METHOD_NAMES.values())), QLineEdit(placeholderText="Automatic")
        self.minutes, self.iterations = figure_box(0, 1, " min"), count_box(0, "None")
        self.workers, self.solver = count_box(0, "All"), choice(["Compiled", "HiGHS only"])
        self.psi, self.zeta = figure_box(0, 3, step=0.05), figure_box(0, 3, step=0.05)
        for box, blank in ((self.minutes, "None"), (self.psi, "Default"), (self.zeta, "Default")):
            box.setSpecialValueText(blank)
        self.advanced, more = QCheckBox("Advanced"), Form()
        self.advanced.setToolTip("Settings that seldom need changing. Making the plan uses them too.")
        more.field("Method", self.method, METHOD_HELP)
        more.field("Grid", self.grid, GRID_HELP)
        more.field("Time limit", self.minutes, "Stop after this long, and keep what was learned.")
        more.field("Iteration limit", self.iterations, "Stop after this many passes over the horizon.")
        more.field("Cores", self.workers, "Use fewer to leave room for other programs. The result is the same.")
        more.field("Solver", self.solver, "HiGHS alone is much slower, and serves as a cross-check.")
        more.field("ψ, learning", self.psi, "The learning rate is 1 / visits^ψ. Lower forgets early guesses sooner.")
        more.field("ζ, exploring", self.zeta, "Exploring falls as 1 / iterations^ζ. Lower tries other choices longer.")
        self.add(self.advanced, more)
        self.show_row(more, False)
        self.advanced.toggled.connect(lambda shown: self.show_row(more, shown))
        for signal in (self.method.currentIndexChanged, self.grid.textChanged, self.workers.valueChanged):
            signal.connect(lambda _: self.edited.emit())

    def options(self) -> Options:
        """Raises InputError."""
        counts = [word for word in re.split(r"[\sx×*,;]+", self.grid.text().lower()) if word]
        if not all(word.isdecimal() and len(word) < 7 for word in counts):
            raise refusal("Grid", "Give a whole number of points for each storage reservoir, such as 21 x 15.")
        return Options(
            method=list(METHOD_NAMES)[self.method.currentIndex()],
            grid=tuple(map(int, counts)) or None,
            iterations=self.iterations.value() or None,
            time_limit=60 * self.minutes.value() or None,
            workers=self.workers.value() or None,
            solver="highs" if self.solver.currentIndex() else "auto",
            psi=self.psi.value() or None,
            zeta=self.zeta.value() or None,
        )
