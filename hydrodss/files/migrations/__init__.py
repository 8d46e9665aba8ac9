"""All that the program knows of earlier releases' files. Outside this folder, there is only today's format.

A migration rewrites the index and the members of one format as those of the next.
"""

from collections.abc import Callable

from hydrodss.cells.problems import Problem
from hydrodss.files.archive import Reader
from hydrodss.files.members import Json
from hydrodss.files.migrations.to_format_2 import to_format_2
from hydrodss.files.migrations.to_format_3 import to_format_3

MIGRATIONS: dict[int, Callable[[Json, Reader], list[Problem]]] = {2: to_format_2, 3: to_format_3}
FORMAT = max(MIGRATIONS)


def migrate(index: Json, members: Reader) -> list[Problem]:
    """Brings both up to today's format, in place. Returns notices of what the user will find changed."""
    return [notice for n in range(index["format"] + 1, FORMAT + 1) for notice in MIGRATIONS[n](index, members)]
