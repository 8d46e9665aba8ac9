"""What would be gone for good, were one project saved over another."""

from collections.abc import Callable, Set

from hydrodss.project.project import Project


def loss_of(earlier: Project, project: Project, from_workbook: bool) -> str:
    """A phrase such as "held cases and actuals"; empty if all that goes can be made again.

    That is so of a single plan, and of the inputs of a project that is being made afresh from its workbook.
    """
    kinds: dict[str, Callable[[Project], Set[object]]] = {
        f"{len(earlier.plans)} plans": _plans if len(earlier.plans) > 1 else _nothing,
        "an approved plan": lambda of: {(each.plan.made, each.plan.value, each.by, each.when) for each in of.approvals},
        "a review": lambda of: {(each.step, each.by, each.when) for each in of.signoffs},
        "sources": lambda of: {each.key for each in of.sources},
        "cases": lambda of: {(case.name, case.changes.fingerprint, case.quick) for case in of.cases},
        "actuals": lambda of: {row for grid in (of.actuals.sheets.values() if of.actuals else ()) for row in grid},
        "readings": lambda of: {of.readings.fingerprint} if of.readings else set(),
        "comments": lambda of: {of.comments, *(each.comment for each in of.approvals)} - {""},
        "a logo": lambda of: {of.logo} - {None},
    }
    lost = [words for words, held in kinds.items() if not held(earlier) <= held(project)]
    books = (project.inputs, *(plan.inputs for plan in reversed(project.plans)))
    if not from_workbook and all(book.fingerprint != earlier.inputs.fingerprint for book in books):
        lost.append("other inputs")
    return f"held {' and '.join(filter(None, [', '.join(lost[:-1]), lost[-1]]))}" if lost else ""


def _plans(of: Project) -> set[object]:
    return {(plan.made, plan.value) for plan in of.plans}


def _nothing(_: Project) -> set[object]:
    return set()
