"""Tries what build.py made, as a user would: python installer/trial.py [application] [wheel] [git]

Each is installed outside the checkout, in a folder with spaces and accents in its name, which on Linux is read-only.
There it trains on two workers with the compiled solver, writes the plan, and opens it in the window.
`git` installs the last commit. Linux needs Xvfb and xwininfo. On Windows, `application` installs and uninstalls.
"""

import ctypes
import json
import os
import re
import shutil
import stat
import subprocess
import sys
import tarfile
import tempfile
import time
import venv
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from build import APPLICATION, ARCHIVE, ROOT, SETUP, WHEEL, WINDOWS, compile_setup, makensis, pip_install, program_in

Programs = tuple[Path, Path]  # for commands, and for the window
CLOSE = 0x10  # Windows' message to a window
PATIENCE = 90  # seconds
PROJECT = Path("out", "peace-columbia.hydrodss")
# Between them they load every library, so that one trimmed from the application too eagerly is missed.
OTHER_COMMANDS = (
    ("scenarios", PROJECT, "--regimes", "auto", "-o", "scenarios.pdf"),
    ("values", PROJECT, "-o", "values.pdf"),
    ("simulate", PROJECT, "--count", "3", "-o", "futures.xlsx"),
    ("export", PROJECT, "-o", "study.xlsx"),
    ("check", "study.xlsx"),
)


def need(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"  ok: {what.splitlines()[0]}", flush=True)


def soon(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not (held := bool(condition())) and time.monotonic() < deadline:
        time.sleep(0.5)
    return held


class User:
    """Someone with a home of their own, and no Python on their path."""

    def __init__(self, home: Path) -> None:
        home.mkdir()
        self.home, self.prefix = home, []
        if WINDOWS:
            self.environment = {**os.environ, "PATH": str(Path(os.environ["SYSTEMROOT"], "System32"))}
            self.environment.pop("QT_QPA_PLATFORM", None)
        else:
            self.environment = {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
            if os.geteuid() == 0:  # root could write to a read-only folder
                self.prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        words = [*self.prefix, *map(str, command)]
        return subprocess.run(words, cwd=self.home, env=self.environment, capture_output=True, errors="replace")

    def start(self, *command: str | Path, **more: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen([*self.prefix, *map(str, command)], cwd=self.home, env=self.environment | more)


@contextmanager
def read_only(folder: Path, user: User) -> Iterator[None]:
    paths = [] if WINDOWS else [path for path in (folder, *folder.rglob("*")) if not path.is_symlink()]
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    try:
        if paths:
            need(user.run("touch", folder / "probe").returncode, "the folder is read-only")
        yield
    finally:
        for path in paths:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)


@contextmanager
def display(size: str = "1366x768") -> Iterator[dict[str, str]]:
    if WINDOWS:
        yield {}
        return
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"], stdout=subprocess.PIPE
    ) as server:
        try:
            assert server.stdout
            yield {"DISPLAY": f":{int(server.stdout.readline())}"}
        finally:
            server.terminate()


def window_titles(screen: dict[str, str]) -> str:
    if not WINDOWS:
        command = ["xwininfo", "-root", "-tree"]
        return subprocess.run(command, env=os.environ | screen, capture_output=True, errors="replace").stdout
    titles, title, window = [], ctypes.create_unicode_buffer(500), 0
    while window := ctypes.windll.user32.FindWindowExW(None, window, None, None):
        ctypes.windll.user32.GetWindowTextW(window, title, len(title))
        titles.append(title.value)
    return "\n".join(titles)


def try_routine(command: Path, user: User) -> None:
    """A night's work on the small sample, from a market's file that needs the tables of encodings and of time zones."""
    hours = (datetime(2026, 10, 1, 7) + timedelta(hours=n) for n in range(72))
    rows = "".join(f"{hour:%Y-%m-%dT%H:%M}Z,{40 + hour.hour}\n" for hour in hours)
    (user.home / "spot.csv").write_text(f"Time,Prix spécial ($/MWh)\n{rows}", "cp1252")
    (user.home / "gauge.csv").write_text("Time,Storage (cms-d)\n2026-10-01 00:00,7990\n", "utf-8")
    lake, zone = Path("lake", "one-reservoir.hydrodss"), ("--time-zone", "America/Vancouver")
    for words in (
        ("run", ROOT / "samples" / "one-reservoir.xlsx", "-o", "lake"),
        ("series", "gauge.csv", "--kind", "storage", "--into", lake, "--as", "Lake"),
        ("series", "spot.csv", "--kind", "price", "--hourly", *zone, "--into", lake, "--as", "Spot"),
        ("refresh", lake, "-o", "night"),
    ):
        done = user.run(command, *words)
        need(done.returncode == 0, f"{words[0]} runs on the small sample\n{done.stderr}")
    written = {path.stem for path in (user.home / "night").glob("*.pdf")}
    need(written >= {"today", "schedule", "bids"}, "and the night leaves the day's pages")


def try_programs(programs: Programs, folder: Path, user: User, compiled: bool = False) -> None:
    command, window = programs
    with read_only(folder, user):
        done = user.run(command, "run", "-o", "out", "--workers", "2", "--grid", "8x6", "--json")
        need(done.returncode == 0, f"the sample runs on two workers\n{done.stderr}")
        print(f"      its plan is worth {json.loads(done.stdout)['value']:,.0f}")
        need(("Compiling" in done.stderr) != compiled, f"the solver is compiled {'beforehand' if compiled else 'then'}")
        again = user.run(window, "train", PROJECT, "-o", "again.hydrodss", "--method", "sddp", "--iterations", "1")
        need(again.returncode == 0 and "Compiling" not in again.stderr, f"and the window has it too\n{again.stderr}")
        pdf = (user.home / "out" / "plan.pdf").read_bytes()
        need(len(re.findall(rb"/Type /Page\b", pdf)) > 3 and b"/FontFile" in pdf, "plan.pdf has pages of real text")
        with zipfile.ZipFile(user.home / "out" / "plan.xlsx") as workbook:
            need("xl/charts/chart1.xml" in workbook.namelist(), "plan.xlsx has charts")
        optimized = user.run(command, "optimize", PROJECT)
        need(optimized.returncode == 0, f"HiGHS solves\n{optimized.stderr}")
        for words in OTHER_COMMANDS:
            done = user.run(command, *words)
            need(done.returncode == 0, f"{words[0]} runs\n{done.stderr}")
        try_routine(command, user)
        with display() as screen, user.start(window, PROJECT, **screen) as opened:
            try:
                soon(lambda: opened.poll() is not None or PROJECT.stem in window_titles(screen))
                time.sleep(3)
                need(opened.poll() is None and PROJECT.stem in window_titles(screen), "the window opens the project")
            finally:
                if WINDOWS:  # pip's launcher runs the program as a child
                    subprocess.run(["taskkill", "/F", "/T", "/PID", str(opened.pid)], capture_output=True)
                opened.kill()


def try_failed_start(window: Path, user: User) -> None:
    """With a library taken away, as a virus scanner may do."""
    library = window.with_name("_internal") / "PySide6" / "Qt6Widgets.dll"
    taken = library.rename(library.with_suffix(".taken"))
    os.startfile(window)  # as the Start menu does, with no terminal to write to
    told = soon(lambda: "could not start" in window_titles({}))
    ctypes.windll.user32.PostMessageW(ctypes.windll.user32.FindWindowW(None, "hydrodss could not start"), CLOSE, 0, 0)
    time.sleep(3)
    taken.rename(library)
    need(told, "a window that cannot start says so")


def try_archive(folder: Path, user: User) -> None:
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    inside = folder / "hydrodss"
    try_programs((inside / "hydrodss", inside / "hydrodss-window"), folder, user)
    need("GNU LESSER" in (inside / "THIRD-PARTY-NOTICES.txt").read_text("utf-8"), "the licence notices are there")
    entry = user.home / ".local/share/applications/hydrodss.desktop"
    user.run(inside / "add-to-menu.sh")
    need(f'Exec="{inside}/hydrodss-window" %f' in entry.read_text("utf-8"), "the menu entry is added")
    user.run(inside / "add-to-menu.sh", "--remove")
    need(not entry.exists(), "and removed")
    if makensis():
        # Only the script is on trial here, so two files stand for the application.
        (few := user.home / "few").mkdir()
        for name in ("LICENSE.txt", "hydrodss-window"):
            shutil.copy(APPLICATION / name, few)
        compile_setup(few, user.home / SETUP.name)
        need((user.home / SETUP.name).exists(), "the Windows installer's script compiles")


def try_setup(folder: Path, user: User) -> None:
    def file_type() -> str:
        return user.run("reg", "query", r"HKCU\Software\Classes\hydrodss.project\shell\open\command").stdout

    shortcut = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/hydrodss.lnk")
    if shortcut.exists():
        sys.exit("hydrodss is installed for this user, and the trial would uninstall it. Try it as another user.")
    # NSIS wants the folder last and without quotes, spaces and all.
    need(subprocess.run(f'"{SETUP}" /S /D={folder}').returncode == 0, "it installs")
    need(shortcut.exists() and "hydrodss-window.exe" in file_type(), "with a Start menu entry and the file type")
    try_programs((folder / "hydrodss.exe", folder / "hydrodss-window.exe"), folder, user, compiled=True)
    try_failed_start(folder / "hydrodss-window.exe", user)
    (own := folder / "mine.hydrodss").touch()
    user.run(folder / "uninstall.exe", "/S")
    need(
        soon(lambda: list(folder.iterdir()) == [own] and "hydrodss-window" not in file_type()),
        "it uninstalls only itself",
    )
    need(not shortcut.exists(), "and its Start menu entry")


def try_package(source: str, folder: Path, user: User) -> None:
    if WINDOWS:  # where a home of its own does not give the user a cache of their own
        user.environment["NUMBA_CACHE_DIR"] = str(user.home / "cache")
    venv.create(folder, with_pip=True, symlinks=not WINDOWS)
    pip_install(program_in(folder, "python"), "--no-compile", "-c", ROOT / "requirements.txt", source)
    try_programs((program_in(folder, "hydrodss"),) * 2, folder, user)


def main(names: list[str]) -> None:
    trials: dict[str, Callable[[Path, User], None]] = {
        "application": try_setup if WINDOWS else try_archive,
        "wheel": lambda *places: try_package(str(WHEEL), *places),
        "git": lambda *places: try_package(f"git+{ROOT.as_uri()}", *places),
    }
    if not set(names) <= set(trials):
        sys.exit(__doc__)
    if not WHEEL.exists():
        sys.exit("Build first: python installer/build.py")
    for name in names or trials:
        print(name, flush=True)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place:
            trials[name](Path(place, "Énergie på prøve"), User(Path(place, "Zoë Ødegård")))


if __name__ == "__main__":
    main(sys.argv[1:])
