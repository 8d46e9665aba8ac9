"""A project's sources, and how each fared when last read."""

from collections.abc import Sequence
from pathlib import Path

from hydrodss.project.project import Project
from hydrodss.reports.model import Field, Table, Value
from hydrodss.series.sources.reading import Outcome


def sources_table(project: Project, outcomes: Sequence[Outcome] = ()) -> Table:
    fared = {outcome.source.key: outcome for outcome in outcomes}
    titles = ("State", "Says") if outcomes else ("Files", "Last read", "Of", "Stale after")
    rows: list[tuple[Value, ...]] = []
    for number, source in enumerate(project.sources, 1):
        if outcome := fared.get(source.key):
            rows.append((str(number), str(source), outcome.state.capitalize(), outcome.message))
        elif not outcomes:
            stale = f"{source.stale_after:g} days" if source.stale_after else "Never"
            rows.append(
                (str(number), str(source), str(Path(source.folder, source.pattern)), source.file, source.changed, stale)
            )
    empty = "None. Import a file into the project, and it is remembered."
    return Table(
        "How each fared" if outcomes else "Sources",
        tuple(map(Field, ("No.", "Source", *titles))),
        rows,
        empty=empty,
        keys=2,
    )
