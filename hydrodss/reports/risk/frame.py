"""What the reports on risk share: a title, notices and a footer."""

from collections.abc import Iterable

from hydrodss.project.project import Project
from hydrodss.project.risks import OnFutures
from hydrodss.reports.assumptions import footer
from hydrodss.reports.model import Report, Section

STALE = "OUT OF DATE: the inputs or the water values have changed since this was worked out."


def risk_report(answer: OnFutures, project: Project, title: str, about: str, sections: Iterable[Section]) -> Report:
    study = answer.study
    stale = study.fingerprints != project.study.fingerprints or project.policy_status == "out of date"
    return Report(
        title=f"{study.settings.name}: {title}",
        subtitle=f"{about} · {answer.source}",
        sections=tuple(section for section in sections if section.items),
        notices=(*[STALE] * stale, *(warning.message for warning in answer.warnings)),
        out_of_date=stale,
        footer=footer(study, None if stale else project.training),
        logo=project.logo or b"",
    )
