#!/usr/bin/env python3
"""Sets hydrodss up in .venv, if need be, and starts it. Needs only Python 3.11 or later.

python start.py [ARGUMENT ...]           the window, or one of hydrodss's commands
python start.py --test [ARGUMENT ...]    the tests, on every core; the arguments go to pytest
python start.py --lowest [ARGUMENT ...]  the same, with the lowest versions that pyproject.toml allows
python start.py --lint                   ruff, mypy and the import rules
"""

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV, LOWEST_VENV = ROOT / ".venv", ROOT / "build" / "lowest"
IN_PARALLEL = ("--numprocesses", "auto", "--maxprocesses", "8", "--dist", "loadgroup", "--no-loadscope-reorder")

# What Qt loads on Linux, and the Debian or Ubuntu package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str) -> bool:
    """Set-up talks on standard error, so that a command's own output can be piped."""
    return subprocess.run(command, stdout=sys.stderr, cwd=ROOT, check=False).returncode == 0


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_libraries() -> None:
    if sys.platform != "linux":
        return
    missing = [package for library, package in QT_LIBRARIES.items() if not loads(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing.append("fonts-dejavu-core")
    if not missing:
        return
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    may = shutil.which("apt-get") is not None
    if os.geteuid() != 0:
        apt = ["sudo", "-n", *apt]
        may = may and shutil.which("sudo") is not None and succeeds("sudo", "-n", "true")
    if may:
        say(f"Installing Qt's system libraries: {' '.join(missing)}")
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "-y", "--no-install-recommends", *missing):
            return
    say("The window and PDFs need system libraries that are missing. On Debian or Ubuntu, install them with:")
    say(f"    sudo apt-get install {' '.join(missing)}")


def program(environment: Path, name: str) -> str:
    return str(environment / "Scripts" / f"{name}.exe" if os.name == "nt" else environment / "bin" / name)


def locked(name: str) -> list[str]:
    return [line for line in (ROOT / name).read_text().splitlines() if line and not line.startswith("#")]


def lowest() -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounded = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    return [*(each.replace(">=", "==") for each in bounded), "pypdf", "pytest", "pytest-qt", "pytest-xdist"]


def compile_bytecode(python: str, environment: Path) -> None:
    """On every core, and without the libraries' own tests and examples. pip would do all, on one."""
    folders = environment / ("Lib" if os.name == "nt" else "lib"), ROOT / "hydrodss"
    unused = r"site-packages.*[/\\](tests|examples)[/\\]"
    subprocess.run([python, "-m", "compileall", "-j", "0", "-x", unused, *folders], capture_output=True, check=False)


def install_packages(environment: Path, name: str, packages: list[str]) -> None:
    """Again only if the packages, the project's description or its folder has changed."""
    wanted = hashlib.sha256(b"".join([str(packages).encode(), (ROOT / "pyproject.toml").read_bytes(), bytes(ROOT)]))
    stamp, python = environment / f"{name}.installed", program(environment, "python")
    if stamp.exists() and stamp.read_text() == wanted.hexdigest() and Path(python).exists():
        return
    say(f"Setting up in {environment.relative_to(ROOT)}. This takes a minute or two, once.")
    if not Path(python).exists() or subprocess.run([python, "-c", "import pip"], capture_output=True).returncode:
        try:
            venv.create(environment, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python's venv module does not work. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not (succeeds(*pip, "--no-compile", *packages) and succeeds(*pip, "--no-deps", "--editable", ".")):
        sys.exit("The packages could not be installed. See pip's message above, and check the network.")
    compile_bytecode(python, environment)
    stamp.write_text(wanted.hexdigest())


def test(environment: Path, *arguments: str) -> int:
    command = [program(environment, "python"), "-m", "pytest", *IN_PARALLEL, *arguments]
    return subprocess.run(command, cwd=ROOT, check=False).returncode


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is how an older Python finds out
        sys.exit("hydrodss needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    install_system_libraries()
    if task == "--lowest":
        install_packages(LOWEST_VENV, "lowest", lowest())
        # Old libraries warn of what is deprecated in the new ones that they are installed with.
        return test(LOWEST_VENV, "-W", "ignore::DeprecationWarning", *arguments[1:])
    lock = "requirements-dev.txt" if task in ("--test", "--lint") else "requirements.txt"
    install_packages(VENV, lock, locked(lock))
    if task == "--lint":
        checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]
        return sum(not succeeds(program(VENV, tool), *words) for tool, *words in checks)
    if task == "--test":
        return test(VENV, *arguments[1:])
    python = program(VENV, "python")
    if os.name != "nt":
        os.execv(python, [python, "-P", "-m", "hydrodss", *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for hydrodss, which saves before it ends
    return subprocess.run([python, "-P", "-m", "hydrodss", *arguments], check=False).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
