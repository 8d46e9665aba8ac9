"""Builds the self-contained application for this system, in dist/: python installer/build.py

Windows gets an installer, which needs NSIS; Linux gets an archive. The wheel that both are made from is kept too.
With --folder, only the application's folder is made. wine.py builds for Windows on Linux.
"""

import os
import platform
import runpy
import shutil
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build" / "installer", ROOT / "dist"
APPLICATION = DIST / "hydrodss"
VERSION: str = runpy.run_path(str(ROOT / "hydrodss" / "version.py"))["VERSION"]
WHEEL = DIST / f"hydrodss-{VERSION}-py3-none-any.whl"
SETUP = DIST / f"hydrodss-{VERSION}-setup.exe"
ARCHIVE = DIST / f"hydrodss-{VERSION}-linux-{platform.machine()}.tar.gz"
WINDOWS = sys.platform == "win32"


def run(*command: str | Path) -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    if subprocess.run(command, cwd=WORK, check=False).returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")


def program_in(environment: Path, name: str) -> Path:
    return environment / "Scripts" / f"{name}.exe" if WINDOWS else environment / "bin" / name


def pip_install(python: Path, *arguments: str | Path) -> None:
    run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def freeze() -> None:
    """From a wheel, in an environment with only the locked packages, so that nothing else is swept in."""
    python = program_in(WORK / "venv", "python")
    if not python.exists():
        venv.create(WORK / "venv", with_pip=True, symlinks=not WINDOWS)
    pip_install(python, "-r", ROOT / "requirements.txt", "-r", HERE / "requirements.txt")
    run(python, "-m", "build", "--quiet", "--no-isolation", "--outdir", DIST, ROOT)
    pip_install(python, "--no-deps", "--force-reinstall", WHEEL)
    run(python, HERE / "icon.py", WORK)
    places = ("--distpath", DIST, "--workpath", WORK / "work")
    run(python, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN", *places, HERE / "hydrodss.spec")
    shutil.copy(ROOT / "LICENSE", APPLICATION / "LICENSE.txt")
    shutil.copy(WORK / "THIRD-PARTY-NOTICES.txt", APPLICATION)


def makensis() -> str | None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    return shutil.which("makensis") or (shutil.which("makensis", path=usual) if WINDOWS else None)


def compile_setup(source: Path, output: Path, **other: str | Path) -> None:
    names = {"VERSION": VERSION, "SOURCE": source, "ICON": WORK / "hydrodss.ico", "OUTPUT": output}
    names |= {"TARGET": "x86-unicode", "COMPRESSOR": "lzma"} | other
    defines = (f"-D{name}={value}" for name, value in names.items())
    run(makensis() or "makensis", "-V2", "-WX", *defines, HERE / "hydrodss.nsi")


def pack_archive() -> None:
    for path in (HERE / "hydrodss.desktop", HERE / "hydrodss-mime.xml", WORK / "hydrodss.png"):
        shutil.copy(path, APPLICATION)
    Path(shutil.copy(HERE / "add-to-menu.sh", APPLICATION)).chmod(0o755)

    def unowned(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    with tarfile.open(ARCHIVE, "w:gz", compresslevel=6) as archive:
        archive.add(APPLICATION, "hydrodss", filter=unowned)


def main() -> None:
    if sys.platform not in ("win32", "linux"):
        sys.exit("The application is built on Windows or on Linux.")
    if sys.argv[1:] == ["--folder"]:
        freeze()
        return
    if WINDOWS and not makensis():
        sys.exit("The installer needs NSIS 3. Install it, or put makensis on the PATH.")
    freeze()
    if WINDOWS:
        compile_setup(APPLICATION, SETUP)
    else:
        pack_archive()
    print(f"Wrote {SETUP if WINDOWS else ARCHIVE}\nWrote {WHEEL}")


if __name__ == "__main__":
    main()
