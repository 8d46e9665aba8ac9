"""Today's bids. They follow the schedule, once there are readings and a market, or when the user asks."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QLineEdit, QWidget

from hydrodss.cells.problems import refusal
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.sheet_model import users_region
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.form import DayBox, Form, count_box, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.hours.bids import make_bids
from hydrodss.progress import Cancelled, Monitor
from hydrodss.project.hourly import BidRules, Bids

TOPIC = "Today's bids"


class Bidding:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.fault = ""
        self._tried: object = None

    @property
    def is_current(self) -> bool:
        return Bids in self._session.standing.of_today

    @property
    def is_working(self) -> bool:
        return bool(self._session.tasks_of(TOPIC))

    def follow(self, sources: object) -> None:
        """Called when the schedule is up to date with those sources."""
        project, study = self._session.project, self._session.study
        assert project and study
        is_wanted = study.power.markets and (project.readings or project.kept(Bids))
        if is_wanted and not (self.is_current or self.is_working) and self._tried != sources:
            self._tried = sources
            self.make()

    def give_way(self) -> None:
        """To a new schedule, which would put them out of date."""
        self._session.abandon_unasked(TOPIC)
        self._tried = None

    def make(self, asked: tuple[date | None, BidRules] | None = None) -> None:
        """By default for the first whole day ahead, by the rules of the last."""
        session, project = self._session, self._session.with_known_scenarios()

        def work(monitor: Monitor) -> Bids:
            if asked:
                return make_bids(project, monitor, *asked)
            last = project.result(Bids)
            return make_bids(project, monitor, None, last.rules if last else BidRules())

        def failed(fault: Exception) -> None:
            if asked:
                dialogs.show_fault(session.window, "Bids", fault)
            else:
                self.fault = "They were stopped." if isinstance(fault, Cancelled) else dialogs.explain(fault)[0]

        def done(bids: Bids) -> None:
            session.keep(bids, project, unasked=not asked)

        self.fault = ""
        session.run("Bidding", work, done, topic=TOPIC, beside=True, failed=failed, asked=bool(asked))


class BidsDialog(FormDialog):
    def __init__(self, parent: QWidget, rules: BidRules, take: Callable[[tuple[date | None, BidRules]], None]) -> None:
        form = Form()
        super().__init__(parent, "Bids", form, ok="Make the bids")
        self._take, self.day = take, DayBox(blank="The first whole one")
        self.points, self.tick = count_box(rules.points), figure_box(rules.tick, 4, step=0.01)
        self.floor, self.cap = (
            QLineEdit(users_region().text(end), placeholderText="From the study") for end in (rules.floor, rules.cap)
        )
        form.field("Day", self.day, "The day of delivery.")
        form.field("Points in an hour", self.points, "The most that the market takes.")
        form.field("Price step", self.tick, "The market's tick.")
        form.field("Lowest price", self.floor, "The market's floor.")
        form.field("Highest price", self.cap, "The market's cap.")
        self.setMinimumWidth(360)

    def take(self) -> None:
        ends = []
        for box in (self.floor, self.cap):
            price = users_region().cell(box.text(), None)
            if price is not None and not isinstance(price, float):
                raise refusal("Bids", f"{box.accessibleName()}: '{box.text()}' is not a figure.")
            ends.append(price)
        self._take((self.day.day(), BidRules(self.points.value(), self.tick.value(), *ends)))
