"""A project's parts to and from the file's JSON. Each key here is part of the format: see docs/project-file.md."""

from datetime import datetime

from hydrodss.cells.book import Book
from hydrodss.files.kept_parts import read_content, read_kept, write_content, write_kept
from hydrodss.files.members import Json, Members, need, optional, texts, typed
from hydrodss.files.policy_parts import read_policy, read_scenarios, write_policy, write_scenarios
from hydrodss.files.shelves import ReadingShelf, WritingShelf
from hydrodss.project.approval import Approval
from hydrodss.project.case import Case
from hydrodss.project.kept import rebuilt
from hydrodss.project.outgoing import Outgoing
from hydrodss.project.project import Project
from hydrodss.project.signoff import CHECKED, PREPARED, SENT_BACK, Signoff
from hydrodss.project.source import ORDER, Source


def write_project(project: Project, out: Members) -> Json:
    shelf = WritingShelf(out)
    return {
        "inputs": shelf.book(project.inputs),
        "forecast": shelf.book(project.forecast),
        "scenarios": project.scenarios and write_scenarios(project.scenarios, out),
        "policy": project.policy and write_policy(project.policy, out),
        "plans": [shelf.plan(plan) for plan in project.plans],
        "workbook": project.workbook,
        "units": project.units,
        "approvals": [_write_approval(approval, shelf) for approval in project.approvals],
        "cases": [write_content(case, shelf) for case in project.cases],
        "actuals": shelf.book(project.actuals),
        "results": [write_kept(kept, shelf) for kept in project.results],
        "comments": project.comments,
        "logo": optional(project.logo, out.blob),
        "readings": shelf.book(project.readings),
        "signoffs": [write_content(each, shelf) for each in project.signoffs if each.plan in project.plans],
        "sources": [write_content(each, shelf) for each in project.sources],
        "outgoing": write_content(project.outgoing, shelf),
        "all_plans": shelf.plans,
    }


def read_project(index: Json, source: Members) -> Project:
    shelf = ReadingShelf(source, typed(index["all_plans"], list))
    plans = tuple(map(shelf.plan, typed(index["plans"], list)))
    if plans:
        steps, plants = (plans[-1].tables[name] for name in ("steps", "plants"))
        need(len(steps) and set(steps["start"]) == set(plants["start"]), "plan")

    def live(name: str) -> Book:
        """Read at once, so that damage is found on opening."""
        book = shelf.book(name)
        list(book.sheets.values())
        return book

    return Project(
        inputs=live(index["inputs"]),
        forecast=optional(index["forecast"], live),
        scenarios=optional(index["scenarios"], read_scenarios, source),
        policy=optional(index["policy"], read_policy, source),
        plans=plans,
        workbook=typed(index["workbook"], str),
        units=texts(index["units"]),
        approvals=tuple(_read_approval(saved, shelf) for saved in typed(index["approvals"], list)),
        cases=tuple(typed(rebuilt(read_content(saved, shelf)), Case) for saved in index["cases"]),
        actuals=optional(index["actuals"], live),
        results=tuple(read_kept(saved, shelf) for saved in typed(index["results"], list)),
        comments=typed(index["comments"], str),
        logo=optional(index["logo"], source.blob),
        readings=optional(index.get("readings"), live),
        outgoing=optional(index.get("outgoing"), lambda saved: typed(rebuilt(read_content(saved, shelf)), Outgoing)),
        sources=tuple(_read_source(saved, shelf) for saved in index.get("sources", ())),
        signoffs=tuple(_read_signoff(saved, shelf) for saved in index.get("signoffs", ())),
    )


def _read_signoff(saved: Json, shelf: ReadingShelf) -> Signoff:
    signoff: Signoff = typed(rebuilt(read_content(saved, shelf)), Signoff)
    need(signoff.step in (PREPARED, CHECKED, SENT_BACK) and isinstance(signoff.when, datetime), "signoff")
    texts([signoff.by, signoff.comment])
    return signoff


def _read_source(saved: Json, shelf: ReadingShelf) -> Source:
    source: Source = typed(rebuilt(read_content(saved, shelf)), Source)
    need(source.into in ORDER and isinstance(source.stale_after, int | float), "source")
    texts([source.folder, source.pattern, source.kind, source.name, source.file, source.stamp])
    return source


def _write_approval(approval: Approval, shelf: WritingShelf) -> Json:
    return {
        "plan": shelf.plan(approval.plan),
        "by": approval.by,
        "when": approval.when.isoformat(),
        "comment": approval.comment,
        "revision": approval.revision,
        "previous": shelf.plan(approval.previous),
        "units": approval.units,
        "logo": optional(approval.logo, shelf.out.blob),
    }


def _read_approval(saved: Json, shelf: ReadingShelf) -> Approval:
    return Approval(
        shelf.plan(saved["plan"]),
        typed(saved["by"], str),
        datetime.fromisoformat(saved["when"]),
        typed(saved["comment"], str),
        typed(saved["revision"], int),
        optional(saved["previous"], shelf.plan),
        texts(saved["units"]),
        optional(saved["logo"], shelf.source.blob),
    )
