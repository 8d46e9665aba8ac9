"""The licences of everything that the frozen application carries, as one text."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).resolve().parent
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
QT_PACKAGES = ("pyside6-essentials", "shiboken6")
QT = """Qt, PySide6 and Shiboken6 are copyright The Qt Company Ltd. and other contributors. They are used, unchanged,
under the GNU Lesser General Public License, version 3, whose text is below. They are separate libraries in the
_internal folder, and you may replace them with your own builds. Their source, with the notices of the third-party
code inside Qt, is published by the Qt Project as qt-everywhere-src and pyside-setup, under this version number."""


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace").strip()


def _packages() -> Iterator[tuple[str, str]]:
    """Those of the lock file that this system installs, and what PyInstaller itself leaves in the application."""
    locked = re.findall(r"^([\w.-]+)==", _read(HERE.parent / "requirements.txt"), re.MULTILINE)
    for name in dict.fromkeys([*locked, "packaging", "pyinstaller", "pyinstaller-hooks-contrib"]):
        try:
            package = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        files = [
            file
            for file in package.files or ()
            if (LICENCE_FILE.search(file.name) or "licenses" in file.parts) and file.suffix not in (".py", ".pyc")
        ]
        texts = [QT] if name in QT_PACKAGES else dict.fromkeys(_read(Path(file.locate())) for file in files)
        if not texts:
            sys.exit(f"{name} ships no licence file. Add its notice in installer/notices.py.")
        yield f"{package.name} {package.version}", "\n\n".join(texts)


def _python() -> tuple[str, str]:
    """python.org calls its licence LICENSE.txt, and conda LICENSE_PYTHON.txt."""
    found = [
        path for place in (sys.base_prefix, sysconfig.get_path("stdlib")) for path in Path(place).glob("LICEN[CS]E*")
    ]
    if not found:
        sys.exit(f"There is no licence file in {sys.base_prefix}. Put Python's there, as LICENSE.txt.")
    return f"Python {sys.version.split()[0]}", "\n\n".join(dict.fromkeys(map(_read, sorted(found))))


def _system_libraries(binaries: Iterable[str]) -> Iterator[tuple[str, str]]:
    """On Linux, PyInstaller copies libraries of the building system. Debian's database says whose they are."""
    names = sorted({Path(path).resolve().name for path in binaries if path.startswith(("/lib", "/usr/lib/"))})
    if not names:
        return
    if not shutil.which("dpkg-query"):
        sys.exit("The notices of the system's libraries come from dpkg. Build on Debian or Ubuntu.")
    found = subprocess.run(["dpkg-query", "-S", *(f"*/{name}" for name in names)], capture_output=True, text=True)
    texts = {
        owner: _read(path)
        for owner in sorted({re.split("[:,]", line)[0] for line in found.stdout.splitlines()})
        if (path := Path("/usr/share/doc", owner, "copyright")).exists()
    }
    yield from texts.items()
    cited = set(re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", " ".join(texts.values())))
    yield from ((name, _read(Path(name))) for name in sorted(cited) if Path(name).exists())


def notices(binaries: Iterable[str]) -> str:
    """`binaries` are the paths that the application's libraries were copied from."""
    qt = [(path.stem, _read(path)) for path in sorted((HERE / "licences").iterdir())]
    parts = [_python(), *_packages(), *qt, *_system_libraries(binaries)]
    head = "hydrodss includes the following software, each under its own licence.\n"
    return "\n\n".join([head, *(f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{text}" for title, text in parts)]) + "\n"
