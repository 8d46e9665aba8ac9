"""How long after Ctrl-C, or after its time limit, each long command ends. Not for Windows.

python benchmarks/stopping.py STUDY [--forecast F] [--iterations N] [--commands run plan ...]

Each command first runs to its end. It is then interrupted at several shares of that time and, if it takes a time
limit, given those as limits. A negative figure means that it ended before the limit.
"""

import argparse
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHARES = (0.05, 0.3, 0.6, 0.85)
LIMITED = ("run", "train", "update")
COMMANDS = (*LIMITED, "plan", "case", "backtest")


def timed(words: list[object], interrupt: float | None = None) -> tuple[float, int, str]:
    """The command's seconds, its exit status, and the last thing that it said of its work."""
    began = time.monotonic()
    command = [sys.executable, "-m", "hydrodss", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            _, said = process.communicate(timeout=interrupt)
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)
            _, said = process.communicate()
    return time.monotonic() - began, process.returncode, said.strip().rpartition("\n")[2][:70]


def measure(asked: argparse.Namespace, folder: Path) -> None:
    trained, project = folder / "trained.hydrodss", folder / "project.hydrodss"
    effort = ["--iterations", asked.iterations] if asked.iterations else []
    forecast = ["--forecast", asked.forecast] if asked.forecast else []
    arguments = {
        "run": [asked.study, "-o", folder / "run"],
        "train": [asked.study, "-o", project],
        "update": [project, *forecast],
        "plan": [project, *forecast],  # it refines the water values if the forecast's storages are new to them
        "case": [project, "Dry", "--quick", "inflow x 0.75"],
        "backtest": [project],
    }
    _, status, said = timed(["train", asked.study, "-o", trained, *effort])
    if status:
        sys.exit(said)

    def afresh(command: str, *more: object, interrupt: float | None = None) -> tuple[float, int, str]:
        shutil.copy(trained, project)
        return timed([command, *arguments[command], *effort, *more], interrupt)

    for command in asked.commands:
        whole, status, said = afresh(command)
        print(f"{command}: {said if status else f'{whole:.1f} s'}", flush=True)
        for moment in [] if status else [share * whole for share in SHARES]:
            seconds, _, said = afresh(command, interrupt=moment)
            print(f"  Ctrl-C at {moment:5.1f} s {seconds - moment:+6.1f} s  {said}", flush=True)
            if command in LIMITED:
                seconds, _, said = afresh(command, "--time-limit", moment)
                print(f"  limit of  {moment:5.1f} s {seconds - moment:+6.1f} s  {said}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", type=Path)
    parser.add_argument("--forecast", type=Path, help="update needs one")
    parser.add_argument("--iterations", type=int, help="shortens each training")
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=COMMANDS)
    with tempfile.TemporaryDirectory() as name:
        measure(parser.parse_args(), Path(name))
