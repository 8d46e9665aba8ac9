"""The time that `sddp` takes on a study of your own: afresh, on two workers, for an update and for an outage.

python benchmarks/national.py STUDY [--release PYTHON] [--two-workers] [--forecast F] [--outage PLANT FROM TO MW]

PYTHON is an interpreter that has another release of hydrodss, to set beside this one. Run it on an idle machine.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.planning.learn import train_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor


def command(*words, python: str = sys.executable) -> tuple[dict, float, float]:
    """A command's JSON, its CPU seconds and its wall seconds."""
    began, before = time.perf_counter(), os.times()
    done = subprocess.run([python, "-P", "-m", "hydrodss", *map(str, words), "--json"], capture_output=True, check=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return json.loads(done.stdout), cpu, time.perf_counter() - began


def gap(training: dict) -> str:
    size = abs(training["value"])
    return f"{(training['value'] - training['simulated']) / size:.2%} ± {training['simulated_error'] / size:.2%}"


def measure(arguments: argparse.Namespace, folder: Path) -> Iterator[tuple[str, str]]:
    project = folder / "trained.hydrodss"
    train = "train", arguments.study, "--method", "sddp", "--workers"
    one, afresh, wall = command(*train, 1, "-o", project)
    yield "train, one core", f"{afresh:.0f} CPU s, {one['lp_solves']:,} LPs, gap {gap(one)}"
    check = command("verify", project)[0]
    yield "verify", f"gap {check['gap']:.2%} ± {check['gap_error']:.2%}"
    if arguments.two_workers:
        two, _, shared = command(*train, 2, "-o", folder / "two.hydrodss")
        same = "the same" if two["value"] == one["value"] else "ANOTHER"
        yield "train, two workers", f"{shared:.0f} s: {wall / shared:.2f} times one, with {same} value"
    if arguments.forecast:
        moved = shutil.copy(project, folder / "moved.hydrodss")
        seconds = command("update", moved, "--forecast", arguments.forecast, "--workers", 1)[1]
        training = hydrodss.load(moved).training
        yield "update, with its plan", f"{seconds:.0f} CPU s: {seconds / afresh:.2f} of afresh. {training.verdict}"
    if arguments.outage:
        plant, first, last, mw = arguments.outage
        rows = (
            ("Plant", "From", "To", "MW out"),
            (plant, date.fromisoformat(first), date.fromisoformat(last), float(mw)),
        )
        began = time.process_time()
        case = hydrodss.load(project).changed(forecast=Book("outage", {"Outages": rows}))
        training = train_project(case, Options(workers=1), Monitor(), warm=True).training
        seconds = time.process_time() - began
        yield "training for an outage", f"{seconds:.0f} CPU s: {seconds / afresh:.2f} of afresh. {training.verdict}"
    if arguments.release:
        old, seconds, _ = command(*train, 1, "-o", folder / "release.hydrodss", python=arguments.release)
        yield (
            "train, the other release",
            f"{seconds:.0f} CPU s, gap {gap(old)}. This one takes {afresh / seconds:.2f} of that",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--two-workers", action="store_true")
    parser.add_argument("--forecast", type=Path)
    parser.add_argument("--outage", nargs=4, metavar=("PLANT", "FROM", "TO", "MW"))
    hydrodss.train(hydrodss.sample("one-reservoir"))  # so that no figure includes compiling
    with tempfile.TemporaryDirectory() as scratch:
        for label, figure in measure(parser.parse_args(), Path(scratch)):
            print(f"| {label} | {figure} |", flush=True)
