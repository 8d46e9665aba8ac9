"""The commands `prepare` and `review`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from hydrodss.cli.arguments import add_output
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.lookback.checklist import checklist
from hydrodss.project import signing
from hydrodss.project.project import Project
from hydrodss.reports.plan.report import plan_report


def prepare_options(sub: ArgumentParser) -> None:
    sub.add_argument("--by", required=True, metavar="NAME")
    sub.add_argument("--comment", default="", metavar="TEXT", help="for the other person")
    add_output(sub)


def review_options(sub: ArgumentParser) -> None:
    prepare_options(sub)
    sub.add_argument("--send-back", action="store_true", help="with a comment that says why")


def prepare(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console)
    _keep(signing.prepared(place.project, arguments.by, arguments.comment), place, arguments, console)


def review(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place, sign = InPlace(arguments, console), signing.sent_back if arguments.send_back else signing.checked
    _keep(sign(place.project, arguments.by, arguments.comment), place, arguments, console)


def _keep(project: Project, place: InPlace, arguments: Namespace, console: Console) -> None:
    place.save(project)
    signoff = project.signoffs[-1]
    write_output(arguments, console, project, lambda: plan_report(signoff.plan, project))
    signed = {"step": signoff.step, "by": signoff.by, "when": signoff.when.isoformat()}
    console.result(
        lambda: signed | {"checklist": list(map(asdict, checklist(project)))},
        lambda: f"The plan for {project.term_of(signoff.plan)}: {signoff}",
    )
