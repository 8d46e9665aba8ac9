"""Builds the Windows installer on Linux, under Wine, and tries it: .venv/bin/python installer/wine.py [STEP ...]

setup    a Windows Python with the locked packages, in build/wine (or $HYDRODSS_WINE)
build    the installer, in dist/, from the files that git tracks, as they are now
quick    the same, but less compressed, which saves five minutes
trial    installs it, and runs trial.py on what it installs
window   a picture of the window at 150% scale, in dist/window.png
test     start.py --test; what follows this word goes to pytest

With no step: setup, build and trial. It needs micromamba, and these Debian packages:
wine wine64 nsis binutils xvfb imagemagick fonts-wine fonts-liberation
"""

import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import build
from packaging.requirements import Requirement
from trial import display

HOME = Path(os.environ.get("HYDRODSS_WINE", build.ROOT / "build" / "wine")).absolute()
DRIVE = HOME / "prefix" / "drive_c"
SYSTEM, PYTHON, SOURCE = DRIVE / "windows" / "system32", DRIVE / "python", DRIVE / "source"
FOR_BUILDING, FOR_TESTING = SOURCE / "build" / "installer" / "venv", SOURCE / ".venv"
WHEELS = HOME / "wheels"

PYTHON_VERSION, ICU_VERSION = "3.11", "78"
WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "platform_machine": "AMD64"}
WINDOWS |= {"python_version": PYTHON_VERSION, "python_full_version": f"{PYTHON_VERSION}.0"}
FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:", "--no-deps")
WINDOW_SECONDS = 60  # to open the sample
# Windows' clock ticks 64 times a second, and Wine's far more often. Dask spins until it reads the same time five times.
COARSE_CLOCK = "import functools, time; time.time = functools.partial(lambda fine: fine() * 64 // 1 / 64, time.time)"


def run(*command: str | Path, **options) -> str:
    done = subprocess.run(command, check=False, text=True, **options)
    if done.returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return done.stdout


def on_windows(path: Path) -> str:
    name = f"C:/{path.relative_to(DRIVE)}" if path.is_relative_to(DRIVE) else f"Z:{path}"
    return name.replace("/", "\\")


def started(*command: str | Path, **more: str) -> subprocess.Popen[bytes]:
    """Under Wine. Windows' Python cannot take a Linux file or terminal for its output, so that is a pipe."""
    own = {name: os.environ[name] for name in ("HOME", "PATH", "DISPLAY") if name in os.environ}
    environment = own | {
        "LANG": "C.UTF-8",
        "WINEPREFIX": str(DRIVE.parent),
        "WINEDEBUG": "-all",
        "WINEPATH": on_windows(PYTHON / "Library" / "bin"),
        # No offer of .NET or a browser, no entry in Linux's menus, and no debugger that waits after a crash.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d;ucrtbase,mscms=n,b",
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": on_windows(WHEELS),
        "PYTHONUNBUFFERED": "1",
    }
    words = [on_windows(word) if isinstance(word, Path) else word for word in command]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(["wine", *words], cwd=SOURCE if SOURCE.exists() else HOME, env=environment | more, **pipes)


def wine(*command: str | Path) -> None:
    process = started(*command)
    # Wine's own services inherit the pipe, so its end is not waited for.
    with subprocess.Popen(["cat"], stdin=process.stdout) as echo:
        status = process.wait()
        time.sleep(0.2)
        echo.terminate()
    if status:
        sys.exit(f"This failed under Wine: {' '.join(map(str, command))}")


def from_conda(name: str, *packages: str) -> Path:
    source = ("--platform", "win-64", "--override-channels", "-c", "conda-forge")
    if not (HOME / name).exists():
        run("micromamba", "create", "-q", "-y", "-r", HOME / "conda", *source, "-p", HOME / name, *packages)
    return HOME / name


def locked(*locks: Path) -> list[str]:
    """The lines that apply on Windows. pip would judge their markers for Linux."""
    lines = [line for lock in locks for line in lock.read_text().splitlines() if line and not line.startswith("#")]
    wanted = [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate(WINDOWS)]
    return [f"{each.name}{each.specifier}" for each in wanted]


def pip(*arguments: str | Path) -> None:
    run(sys.executable, "-m", "pip", "--quiet", "--quiet", "--disable-pip-version-check", *arguments, *FOR_WINDOWS)


def environment(folder: Path, *locks: Path) -> None:
    """Filled from Linux, which takes seconds where pip under Wine takes minutes. Again only if the locks change."""
    packages, stamp = locked(*locks), folder / "filled"
    if stamp.exists() and stamp.read_text().split() == packages:
        return
    wine(PYTHON / "python.exe", "-m", "venv", "--clear", "--without-pip", folder)
    pip("download", "--dest", WHEELS, *packages, "pip", "setuptools")
    site = folder / "Lib" / "site-packages"
    pip("install", "--no-compile", "--no-index", "--find-links", WHEELS, "--target", site, *packages, "pip")
    stamp.write_text("\n".join(packages))


def library(name: str, exports: list[str], *objects: Path) -> None:
    (definition := HOME / f"{name}.def").write_text("\n".join([f"LIBRARY {name}.dll", "EXPORTS", *exports, ""]))
    (SYSTEM / f"{name}.dll").unlink(missing_ok=True)
    run("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", SYSTEM / f"{name}.dll", *objects, definition)


def fill_gaps_in_wine() -> None:
    """Four things that Windows has and Wine 8 lacks. They go in its system folder, and not into the installer."""
    # NumPy needs complex arithmetic from the C library.
    (SYSTEM / "ucrtbase.dll").unlink(missing_ok=True)
    shutil.copy(PYTHON / "ucrtbase.dll", SYSTEM)

    # Qt needs ICU, whose own build has the version in every name.
    icu = from_conda("icu", "--no-deps", f"icu={ICU_VERSION}") / "Library" / "bin"
    for part in ("icuuc", "icudt"):
        shutil.copy(icu / f"{part}{ICU_VERSION}.dll", SYSTEM)
    with zipfile.ZipFile(max(WHEELS.glob("pyside6_essentials*.whl"))) as wheel:
        used = set(re.findall(rb"\b(?:ucnv|UCNV|u)_[A-Za-z_]+(?=\0)", wheel.read("PySide6/Qt6Core.dll")))
    library("icuuc", [f"{name} = icuuc{ICU_VERSION}.{name}_{ICU_VERSION}" for name in sorted(map(bytes.decode, used))])

    # Qt asks for the screen's colour profile, and Wine aborts. These say that there is none.
    run("as", "-o", HOME / "nothing.o", input=".text\n.globl nothing\nnothing: xor %eax, %eax\nret\n")
    run("objcopy", "-O", "pe-x86-64", HOME / "nothing.o", HOME / "nothing.obj")
    asked = ("CloseColorProfile", "GetColorProfileFromHandle", "OpenColorProfileW", "WcsCreateIccProfile")
    library("mscms", [f"{name} = nothing" for name in asked], HOME / "nothing.obj")

    # Clarabel, as all that is written in Rust, takes its random numbers from here.
    library("bcryptprimitives", ["ProcessPrng = advapi32.SystemFunction036"])


def copy_python() -> None:
    source = from_conda("python", f"python={PYTHON_VERSION}")
    for folder in ("lib", "bin"):  # laid out for Linux, and Windows cannot tell lib from Lib
        shutil.rmtree(source / folder, ignore_errors=True)
    shutil.copytree(source, PYTHON, dirs_exist_ok=True)
    # Its libraries come as packages of their own, and notices.py reads every licence that lies beside Python.
    names = [record.stem for record in sorted((source / "conda-meta").glob("*.json"))]
    found = [path for name in names for path in (HOME / "conda" / "pkgs").glob(f"**/{name}/info/licenses/**/*")]
    texts = [f"{path.relative_to(HOME).name}\n\n{path.read_text(errors='replace')}" for path in found if path.is_file()]
    (PYTHON / "LICENSE_LIBRARIES.txt").write_text("\n\n".join(texts))


def copy_source() -> None:
    SOURCE.mkdir(exist_ok=True)
    for old in SOURCE.iterdir():
        if old.name not in (".venv", "build", "dist"):
            shutil.rmtree(old) if old.is_dir() else old.unlink()
    for name in run("git", "ls-files", "-z", cwd=build.ROOT, stdout=subprocess.PIPE).split("\0"):
        if (build.ROOT / name).is_file():
            (SOURCE / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(build.ROOT / name, SOURCE / name)


def setup() -> None:
    if (HOME / "ready").exists():
        return
    wine("wineboot", "--init")
    wine("winecfg", "-v", "win10")
    copy_python()
    pip("download", "--dest", WHEELS, *locked(build.ROOT / "requirements.txt"))
    fill_gaps_in_wine()
    (HOME / "ready").touch()


def build_installer(compressor: str = "lzma") -> None:
    copy_source()
    environment(FOR_BUILDING, build.ROOT / "requirements.txt", build.HERE / "requirements.txt")
    wine(PYTHON / "python.exe", SOURCE / "installer" / "build.py", "--folder")
    output = SOURCE / "dist" / build.SETUP.name
    # A 64-bit installer, which needs no 32-bit Wine. The program that it holds is 64-bit anyway.
    settings = {"TARGET": "amd64-unicode", "COMPRESSOR": compressor, "ICON": FOR_BUILDING.with_name("hydrodss.ico")}
    build.compile_setup(SOURCE / "dist" / "hydrodss", output, **settings)
    build.DIST.mkdir(exist_ok=True)
    print(f"Wrote {shutil.copy(output, build.DIST)}")


def trial() -> None:
    wine(PYTHON / "python.exe", SOURCE / "installer" / "trial.py", "application")


def window() -> None:
    def scale(dots: int) -> None:
        wine("reg", "add", r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/t", "REG_DWORD", "/d", str(dots), "/f")

    application = SOURCE / "dist" / "hydrodss"
    sample = application / "_internal" / "hydrodss" / "samples" / "peace-columbia.xlsx"
    scale(144)
    with started(application / "hydrodss-window.exe", sample) as program:
        time.sleep(WINDOW_SECONDS)
        run("import", "-window", "root", build.DIST / "window.png")
        program.kill()
    scale(96)
    print(f"Wrote {build.DIST / 'window.png'}")


def test(*arguments: str) -> None:
    copy_source()
    environment(FOR_TESTING, build.ROOT / "requirements-dev.txt")
    (FOR_TESTING / "Lib" / "site-packages" / "coarse_clock.pth").write_text(COARSE_CLOCK)
    wine(PYTHON / "python.exe", "start.py", "--test", *arguments)


def main(words: list[str]) -> None:
    steps = {
        "setup": setup,
        "build": build_installer,
        "quick": lambda: build_installer("zlib"),
        "trial": trial,
        "window": window,
    }
    if "test" in words:
        words, for_pytest = words[: words.index("test") + 1], words[words.index("test") + 1 :]
        steps["test"] = lambda: test(*for_pytest)
    missing = [tool for tool in ("wine", "micromamba", "makensis", "ld", "Xvfb") if not shutil.which(tool)]
    if missing or not set(words) <= set(steps):
        sys.exit(f"{__doc__}\nMissing here: {', '.join(missing) or 'nothing'}.")
    HOME.mkdir(parents=True, exist_ok=True)
    with display("1920x1080") as screen:
        os.environ.update(screen)
        try:
            for word in dict.fromkeys(["setup", *(words or ["build", "trial"])]):
                began = time.monotonic()
                steps[word]()
                print(f"{word}: done in {time.monotonic() - began:.0f} s", flush=True)
        finally:
            subprocess.run(["wineserver", "--kill"], env=os.environ | {"WINEPREFIX": str(DRIVE.parent)}, check=False)


if __name__ == "__main__":
    main(sys.argv[1:])
