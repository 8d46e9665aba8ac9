"""The time that `sddp` takes on a study of your own: afresh, on two workers, and for an outage.

python benchmarks/national.py STUDY [--iterations N] [--release PYTHON] [--two-workers] [--dask] [--plan]
                                    [--outage PLANT FROM TO MW]

PYTHON is an interpreter that has another release of hydrodss, to set beside this one. Run it on an idle machine.
"""

import argparse
import json
import os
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

PATIENCE = 3.5  # the other release has that many times as long as this one took


def command(*words, python: str = sys.executable) -> tuple[dict, float, float]:
    """A command's JSON, its CPU seconds and its wall seconds."""
    began, before = time.perf_counter(), os.times()
    done = subprocess.run([python, "-P", "-m", "hydrodss", *map(str, words), "--json"], capture_output=True, check=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return json.loads(done.stdout), cpu, time.perf_counter() - began


def outcome(training: dict) -> str:
    if not training["converged"]:
        return "not converged"
    gap = training["value"] - training["simulated"]
    return f"earns {gap:.3g} ± {training['simulated_error']:.2g} less than its value of {training['value']:.4g}"


def measure(arguments: argparse.Namespace, folder: Path) -> Iterator[tuple[str, str]]:
    project, other = folder / "trained.hydrodss", folder / "other.hydrodss"
    train = ["train", arguments.study, "--method", "sddp"]
    train += ["--iterations", arguments.iterations] if arguments.iterations else []
    one, afresh, wall = command(*train, "--workers", 1, "-o", project)
    yield "train, one core", f"{afresh:.0f} CPU s, {one['lp_solves']:,} LPs, {outcome(one)}"

    def beside_one_core(*options) -> str:
        two, _, shared = command(*train, *options, "-o", other)
        same = "the same" if two["value"] == one["value"] else "ANOTHER"
        return f"{shared:.0f} s: {wall / shared:.2f} times one core, with {same} value"

    if arguments.release:
        limit = "--time-limit", PATIENCE * wall
        old, seconds, _ = command(*train, *limit, "--workers", 1, "-o", other, python=arguments.release)
        yield "the other release", f"{seconds:.0f} CPU s, {outcome(old)}. This one takes {afresh / seconds:.2f} of that"
    if arguments.two_workers:
        yield "train, two workers", beside_one_core("--workers", 2)
    if arguments.dask:
        from distributed import LocalCluster

        with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
            yield "train, two Dask workers", beside_one_core("--cluster", cluster.scheduler_address)
    if arguments.plan:
        check, seconds, _ = command("verify", project)
        yield "verify", f"{seconds / afresh:.2f} of training's time; gap {check['gap']:.2%} ± {check['gap_error']:.2%}"
        yield "plan, with its PDF", f"{command('plan', project, '-o', folder / 'plan.pdf')[2]:.0f} s on all cores"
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--two-workers", action="store_true")
    parser.add_argument("--dask", action="store_true")
    parser.add_argument("--plan", action="store_true", help="and verify")
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--outage", nargs=4, metavar=("PLANT", "FROM", "TO", "MW"))
    hydrodss.train(hydrodss.sample("one-reservoir"))  # so that no figure includes compiling
    with tempfile.TemporaryDirectory() as scratch:
        for label, figure in measure(parser.parse_args(), Path(scratch)):
            print(f"| {label} | {figure} |", flush=True)
