"""Taking figures into the project: a workbook, an agency's file, or every source at once."""

from collections.abc import Callable, Sequence
from pathlib import Path

from hydrodss.cells.problems import Problem
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.source import Source
from hydrodss.series.sources.importing import imported
from hydrodss.series.sources.reading import Outcome, read_sources

PARTS = "inputs", "forecast", "readings", "actuals", "sources", "outgoing"
Intake = Callable[[Project], tuple[Project, Sequence[Problem]]]  # gives the warnings too


def take_in(session: Session, label: str, intake: Intake, then: Callable[[], object] = lambda: None) -> None:
    """In the background, as one step that can be undone. What is refused leaves the project as it was."""
    project = session.project
    assert project

    def done(found: tuple[Project, Sequence[Problem]]) -> None:
        if any(getattr(session.project, part) is not getattr(project, part) for part in PARTS):
            take_in(session, label, intake, then)  # edited meanwhile, so it was checked against other figures
            return
        new = {part: getattr(found[0], part) for part in PARTS}
        session.edit(label, **{part: each for part, each in new.items() if each is not getattr(project, part)})
        then()
        dialogs.show_warnings(session.window, label, found[1])

    session.run(label, lambda _: intake(project), done)


def from_source(
    source: Source, path: Path, remember: bool, told: Sequence[Problem] = (), year: int | None = None
) -> Intake:
    """The user has seen the warnings that were `told`."""

    def intake(project: Project) -> tuple[Project, Sequence[Problem]]:
        done = imported(project, source, path, year)
        warnings = [each for each in done.warnings if each not in told]
        return done.project if remember else done.project.changed(sources=project.sources), warnings

    return intake


def refresh_sources(session: Session, accept: bool = False) -> None:
    """Faults and warnings go at the head of Today's pages. `accept` takes figures that seem wildly off."""
    outcomes: list[Outcome] = []

    def intake(project: Project) -> tuple[Project, Sequence[Problem]]:
        read, outcomes[:] = read_sources(project, Monitor(), accept)
        return read, ()

    def tell() -> None:
        session.outcomes = tuple(outcomes)
        states = [each.state for each in outcomes]
        session.said.emit(f"Sources: {', '.join(f'{states.count(state)} {state}' for state in dict.fromkeys(states))}.")
        session.changed.emit()

    take_in(session, "Refresh", intake, tell)
