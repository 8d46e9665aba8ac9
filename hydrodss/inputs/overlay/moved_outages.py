"""A case's outage with the Plant and the Reason of one in the base is that one, moved."""

from dataclasses import replace
from datetime import date

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem, fold, refusal
from hydrodss.cells.reading import shown
from hydrodss.inputs.overlay.table import SheetTable, cell_of
from hydrodss.study import sheets
from hydrodss.study.model.outages import NamedOutage
from hydrodss.study.model.study import Study


def movable(study: Study, name: str) -> list[NamedOutage]:
    """That unit's outages that have a Reason and have not ended."""
    today = study.steps[0].start.toordinal()
    return [o for o in study.named_outages if fold(o.name) == fold(name) and o.reason and o.when.last >= today]


def moved_by(study: Study, changes: Book) -> tuple[list[Place], list[Problem]]:
    """The rows of the base that the case's take the place of, and a warning for each that changes."""
    title = changes.title_of(sheets.OUTAGES.name) or ""
    lines = SheetTable.of(sheets.OUTAGES, changes.sheets.get(title, ()), title).lines
    typed = {
        (fold(shown(cell_of(line, "Plant"))), *(str(cell_of(line, end)) for end in ("From", "To"))) for line in lines
    }
    rows, warnings = [], []
    for line in lines:
        name, reason = (shown(cell_of(line, column)) for column in ("Plant", "Reason"))
        alike = [each for each in movable(study, name) if fold(each.reason) == fold(reason)]
        # Those whose dates the case repeats stay where they are.
        stay = [each for each in alike if (fold(name), *_days(each)) in typed]
        rows += [each.place for each in stay]
        others = [each for each in alike if each not in stay]
        if others and not any(_days(each) == (str(cell_of(line, "From")), str(cell_of(line, "To"))) for each in stay):
            place = line["reason"].place or Place(title, in_forecast=True)
            if len(others) > 1:
                raise refusal(place, f"{name} has several outages for '{reason}'. Give each a Reason of its own.")
            rows.append(others[0].place)
            message = (
                f"This takes the place of {others[0].name}'s outage of {others[0].when}, which has the same Reason."
            )
            warnings.append(Problem("warning", place, message))
    return rows, warnings


def _days(outage: NamedOutage) -> tuple[str, str]:
    return str(date.fromordinal(outage.when.first)), str(date.fromordinal(outage.when.last))


def without_rows(book: Book, places: list[Place], in_forecast: bool) -> Book:
    """They are left empty, so that the other cells keep their places."""
    for place in places:
        if place.in_forecast == in_forecast:
            grid = tuple(() if n == place.row else row for n, row in enumerate(book.sheets[place.sheet]))
            book = replace(book, sheets={**book.sheets, place.sheet: grid})
    return book
