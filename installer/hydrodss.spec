# PyInstaller's recipe, run by build.py: one folder with a console executable and a windowed one.
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

HERE, WORK = Path(SPECPATH), Path.cwd()
DATA = ("hydrodss.docs", "hydrodss.resources", "hydrodss.samples")
SOURCES = {name: find_spec(name).loader.get_source(name) or "" for name in collect_submodules("hydrodss")}
COMPILED = ["hydrodss.lp", *(name for name, source in SOURCES.items() if "cache=True" in source)]
# Libraries import these only for work that hydrodss does not ask of them. One that its own source names stays.
UNUSED = [
    *(f"scipy.{name}" for name in ("cluster", "io", "signal")),
    *(f"pyomo.{name}" for name in ("contrib", "dae", "environ", "gdp", "mpec", "neos", "network", "solvers")),
    *(f"PySide6.{name}" for name in ("QtNetwork", "QtQml", "QtQuick")),
    *("openpyxl", "pip", "pydoc_data", "readline", "setuptools", "sqlite3", "ssl", "tkinter"),
    "_hashlib",  # OpenSSL's; Python has hashes of its own
]
IMPORTS = "\n".join(line for source in SOURCES.values() for line in source.splitlines() if "import " in line)
NAMED = IMPORTS.replace(" import ", ".")

analysis = Analysis(
    [str(HERE / "launch.py")],
    # Commands, training methods and the cache's place are imported by name.
    hiddenimports=[*SOURCES, "solver_cache"],
    pathex=[str(HERE)],
    datas=[file for package in DATA for file in collect_data_files(package)],
    # Compiled code is cached by its source, so that must be there to read.
    module_collection_mode=dict.fromkeys(COMPILED, "py"),
    excludes=[name for name in UNUSED if f" {name}" not in NAMED],
)
# Qt's own translations are for languages that the program does not speak.
analysis.datas = [entry for entry in analysis.datas if not entry[0].endswith(".qm")]
# GTK's theme plug-in would bring in the building system's GTK, which clashes with other desktops' own.
GTK = ("libqgtk3", "libgtk-", "libgdk", "libatk", "libatspi", "libpango", "libcairo", "libepoxy")
# Nothing is drawn with OpenGL, so its stand-in can go, and so can what only serves a network or a touch table.
NEEDLESS = ("opengl32sw", "Qt6Network", "qtuiotouch", "qdirect2d")
analysis.binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(GTK + NEEDLESS)]

notices = runpy.run_path(str(HERE / "notices.py"))["notices"]
(WORK / "THIRD-PARTY-NOTICES.txt").write_text(notices(source for _, source, _ in analysis.binaries), "utf-8")

modules = PYZ(analysis.pure)
icon = str(WORK / "hydrodss.ico") if sys.platform == "win32" else None
executables = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("hydrodss", True), ("hydrodss-window", False))
]
COLLECT(*executables, analysis.binaries, analysis.datas, name="hydrodss", upx=False)
