"""Cobre and `sddp` on one study, each on one thread in a fresh process.

Each is timed from the start of its process to the end of an iteration: imports, reading the case and loading Numba's
cache count, and saving the results does not.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from math import inf
from pathlib import Path
from statistics import median

from cobre_system import problem_of, system_of

from hydrodss.cells.book import Book
from hydrodss.files.export import export_workbook
from hydrodss.policy.policy import Options
from hydrodss.policy.sddp.sddp import Sddp
from hydrodss.policy.sizing import grid_for
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.study.editing.settings import with_setting

SEEDS = 1, 2, 3
SMALL_SECONDS = 6  # of `sddp`, on a study that is only to show that the problems are the same
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")}


def same_problem(python: str, name: str, book: Book, iterations: int, allowed: float) -> tuple[str, str]:
    """On a study so small that both converge. `allowed` is the share by which their bounds may differ."""
    theirs = _cobre(python, book, 2, iterations)[0]["trace"][-1][1]
    ours = _sddp(book, inf, SMALL_SECONDS)["trace"][-1][1]
    figure = f"Cobre {theirs:,.0f}, sddp {ours:,.0f}: {abs(ours / theirs - 1):.1e} apart"
    if abs(ours / theirs - 1) > allowed:
        raise SystemExit(f"The bounds for {name} differ, so the problems do. {figure}.")
    return f"Bound on the cost, {name}", figure


def race(python: str, book: Book, forward_passes: int, iterations: int, repeats: int) -> Iterator[tuple[str, str]]:
    """`sddp` goes on until it has Cobre's last bound, or has had as long. Cobre's `repeats` differ only in time."""
    cobre = _cobre(python, book, forward_passes, iterations, repeats)
    theirs, target = median(run["trace"][-1][0] for run in cobre), cobre[0]["trace"][-1][1]
    runs = [_sddp(with_setting(book, "Seed", float(seed)), target, theirs) for seed in SEEDS]
    ours = median(run["trace"][-1][0] for run in runs)
    yield f"Cobre's bound after 1, {iterations // 2} and {iterations} iterations", _bounds(cobre[0], iterations // 2)
    yield f"CPU time to that bound, Cobre {cobre[0]['version']}", f"{theirs:.1f} s, median of {repeats}"
    for seed, run in zip(SEEDS, runs, strict=True):
        seconds, bound = run["trace"][-1]
        yield f"sddp with seed {seed}", f"{bound:,.0f} after {len(run['trace']) - 1} iterations and {seconds:.1f} s"
    reached = median(run["trace"][-1][1] for run in runs) >= target
    yield "CPU time to that bound, sddp", f"{'' if reached else 'over '}{ours:.1f} s, median of {len(runs)}"
    yield "Cobre's time over sddp's", f"{'' if reached else 'under '}{theirs / ours:.1f}"
    yield "LPs, Cobre and sddp", f"{cobre[0]['lps']:,} and {median(run['lps'] for run in runs):,}"


def _bounds(run: dict, middle: int) -> str:
    return "; ".join(f"{run['trace'][n][1]:,.0f}" for n in (0, middle - 1, -1))


def _run(*command: object) -> dict:
    done = subprocess.run(list(map(str, command)), env=os.environ | ONE_THREAD, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} {command[1]} failed:\n{done.stderr}")
    return json.loads(done.stdout or "{}")


def _cobre(python: str, book: Book, forward_passes: int, iterations: int, repeats: int = 1) -> list[dict]:
    script, system = Path(__file__).with_name("cobre_case.py"), system_of(problem_of(book))
    with tempfile.TemporaryDirectory() as folder:
        file, case = Path(folder, "system.json"), Path(folder, "case")
        file.write_text(json.dumps(system))
        _run(python, script, "write", file, case)
        runs = [_run(python, script, "train", case, forward_passes, iterations) for _ in range(repeats)]
    first = system["steps"][0]["discount"]  # which Cobre does not apply
    return [run | {"trace": [(seconds, first * bound) for seconds, bound in run["trace"]]} for run in runs]


def _sddp(book: Book, target: float, most_seconds: float) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        export_workbook(book, Path(folder, "study.xlsx"))
        return _run(sys.executable, __file__, Path(folder, "study.xlsx"), target, most_seconds)


def _train(path: str, target: float, most_seconds: float) -> dict:
    """As `cobre_case.train`. With End values the first estimate is already a bound, and `most_seconds` follow it."""
    problem, options = problem_of(path), Options(workers=1)
    with Workers(options, Monitor()) as workers:
        learner = Sddp(problem, grid_for(problem, "sddp", options), options, workers)
        learner.begin(None)
        trace = [(time.process_time(), -learner.value())]
        while trace[-1][1] < target and trace[-1][0] - trace[0][0] < most_seconds:
            learner.iterate()
            learner.iterations += 1
            trace.append((time.process_time(), -learner.value()))
    return {"trace": trace, "lps": workers.solved}


if __name__ == "__main__":
    print(json.dumps(_train(sys.argv[1], *map(float, sys.argv[2:]))))
