"""The day's prices by the hour, pasted from a spreadsheet or typed."""

from datetime import timedelta

from PySide6.QtWidgets import QFrame, QPlainTextEdit, QScrollArea, QWidget

from hydrodss.gui.inputs.sheet_model import users_region
from hydrodss.gui.panels.plan_dialogs import Take
from hydrodss.gui.typed_figures import prices_book
from hydrodss.gui.widgets.basics import column, label, row
from hydrodss.gui.widgets.form import DayBox, Form
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.study.model.study import Study


class PricesDialog(FormDialog):
    waits = True

    def __init__(self, parent: QWidget, study: Study, take: Take) -> None:
        form, markets, area = Form(), QWidget(), QScrollArea(widgetResizable=True)
        about = label("Paste or type each hour's price from midnight on, for one day or more.", "quiet")
        super().__init__(parent, "Prices by the hour", about, form, area, ok="Schedule with these")
        self._study, self._take = study, take
        self.day = DayBox(study.steps[0].start + timedelta(study.start_minute > 0))
        form.field("First day", self.day, "The day of delivery.")
        self.boxes: dict[str, QPlainTextEdit] = {}
        columns = []
        for market in study.power.markets:
            box = self.boxes[market.name] = QPlainTextEdit(placeholderText="As they are", tabChangesFocus=True)
            box.setAccessibleName(market.name)
            columns.append(column(label(f"{market.name} [{study.settings.currency}/MWh]", wrap=False), box))
        markets.setLayout(row(*columns))
        area.setWidget(markets)
        area.setFrameShape(QFrame.Shape.NoFrame)
        self.resize(min(max(140 * len(columns), 420), 900), 560)

    def take(self) -> None:
        typed = {market: box.toPlainText() for market, box in self.boxes.items()}
        self._take(prices_book(self.day.needed_day(), typed, self._study, users_region()), self.close_if_open)
