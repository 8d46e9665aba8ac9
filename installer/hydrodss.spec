# PyInstaller's recipe, run by build.py: one folder with a console executable and a windowed one.
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

HERE, WORK = Path(SPECPATH), Path.cwd()
DATA = ("hydrodss.docs", "hydrodss.resources", "hydrodss.samples")
SOURCES = {name: find_spec(name).loader.get_source(name) or "" for name in collect_submodules("hydrodss")}
COMPILED = ["hydrodss.dispatch.solvers", *(name for name, source in SOURCES.items() if "@cached(" in source)]

analysis = Analysis(
    [str(HERE / "launch.py")],
    # Commands and training methods are imported by name.
    hiddenimports=list(SOURCES),
    datas=[file for package in DATA for file in collect_data_files(package)],
    # Compiled code is kept under a digest of its source, so that must be there to read.
    module_collection_mode=dict.fromkeys(COMPILED, "py"),
    excludes=["tkinter", "readline", "setuptools", "pip", "PySide6.QtQml", "PySide6.QtQuick"],
)
# Qt's own translations are for languages that the program does not speak.
analysis.datas = [entry for entry in analysis.datas if not entry[0].endswith(".qm")]
# GTK's theme plug-in would bring in the building system's GTK, which clashes with other desktops' own.
GTK = ("libqgtk3", "libgtk-", "libgdk", "libatk", "libatspi", "libpango", "libcairo", "libepoxy")
analysis.binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(GTK)]

notices = runpy.run_path(str(HERE / "notices.py"))["notices"]
(WORK / "THIRD-PARTY-NOTICES.txt").write_text(notices(source for _, source, _ in analysis.binaries), "utf-8")

modules = PYZ(analysis.pure)
icon = str(WORK / "hydrodss.ico") if sys.platform == "win32" else None
executables = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("hydrodss", True), ("hydrodss-window", False))
]
COLLECT(*executables, analysis.binaries, analysis.datas, name="hydrodss", upx=False)
