# PyInstaller's recipe for a standalone folder, with a console and a windowed program.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules
from PySide6.QtGui import QImage

root = Path(SPECPATH).parent
drawing = root / "resources/boresight_resources/icons/boresight.svg"
icon = None
if sys.platform == "win32":
    icon = str(Path(workpath, "boresight.ico"))
    QImage(str(drawing)).save(icon)

analysis = Analysis(
    [root / "app/boresight_app/__main__.py"],
    pathex=[str(root / name) for name in ("engine", "app", "resources")],
    datas=[
        *collect_data_files("boresight_resources"),
        (str(root / "docs"), "boresight_resources/manual"),
    ],
    hiddenimports=[
        *collect_submodules("boresight"),
        *collect_submodules("boresight_app"),
        "boresight_resources",
    ],
    excludes=["distributed", "dask", "matplotlib", "pandas", "tkinter", "pytest", "mypy"],
    # numba caches only functions whose source is a file.
    module_collection_mode={"boresight": "py"},
)
# Graphics drivers come with the computer, and need its own copies of these.
analysis.binaries = [b for b in analysis.binaries if not b[0].startswith(("libstdc++", "libgbm"))]
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("boresight", True), ("boresight-gui", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="boresight")
