"""Finishes the folder that windows.sh has filled with Python and the wheels.

Usage: assemble.py FOLDER
"""

import re
import shutil
import sys
from importlib.metadata import distributions
from pathlib import Path

RUNTIME = "boresight-runtime"

_QT_FOR_PYQTGRAPH = {"Core", "Gui", "Widgets", "Svg", "OpenGL", "OpenGLWidgets", "Test"}
_QT_PLUGINS = {"iconengines", "imageformats", "platforms", "styles"}
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice")
_QT_NOTICE = """\
Qt, PySide6 and shiboken6 are used under the GNU Lesser General Public License, version 3, which
is in LGPL-3.txt and builds on GPL-3.txt. They are unchanged, and you may replace them: they are
the folders PySide6 and shiboken6 in boresight-runtime\\packages. The Qt Project publishes their
source at https://download.qt.io/, and lists the code of others that Qt contains, with its
licences, at https://doc.qt.io/qt-6/licenses-used-in-qt.html. That includes opengl32sw.dll,
which is Mesa's llvmpipe.
"""


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def place_cpp_runtime(runtime: Path, packages: Path) -> None:
    """Put it beside python.exe, where Windows looks first. It may have none of its own."""
    for library in (packages / "Scripts").glob("*.dll"):
        if library.name.startswith(("msvcp", "vcruntime", "vcomp")):
            shutil.copy(library, runtime)
    for path in [*packages.glob("*.dll"), *packages.glob("msvc_runtime*.pyd")]:
        _remove(path)
    _remove(packages / "Scripts")


def trim(packages: Path) -> None:
    """Drop the parts of Qt that nothing imports, and the libraries' own tests."""
    sources = "".join(p.read_text("utf-8") for p in (packages / "boresight_app").rglob("*.py"))
    wanted = _QT_FOR_PYQTGRAPH | set(re.findall(r"PySide6\.Qt(\w+)", sources))
    for path in (packages / "PySide6").iterdir():
        if module := re.fullmatch(r"Qt6?(\w+)\.(dll|pyd)", path.name):
            kept = module[1] in wanted
        else:
            kept = path.suffix in (".py", ".dll") or path.name in ("plugins", "support")
        if not kept:
            _remove(path)
    for path in (packages / "PySide6" / "plugins").iterdir():
        if path.name not in _QT_PLUGINS:
            _remove(path)
    for name in ("numpy", "scipy", "numba", "llvmlite"):
        for path in list((packages / name).rglob("tests")):
            _remove(path)
    _remove(packages / "pyqtgraph" / "examples")
    _remove(packages / "bin")


def gather_licences(folder: Path, runtime: Path, packages: Path) -> None:
    licences, bundled = folder / "licences", ["Python", "NSIS, which made the two .exe files"]
    for name, source in (
        ("Python/LICENSE.txt", runtime / "LICENSE.txt"),
        ("NSIS/COPYING.txt", Path("/usr/share/doc/nsis/copyright")),
        ("Qt/LGPL-3.txt", Path("/usr/share/common-licenses/LGPL-3")),
        ("Qt/GPL-3.txt", Path("/usr/share/common-licenses/GPL-3")),
    ):
        (licences / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, licences / name)
    (licences / "Qt" / "NOTICE.txt").write_text(_QT_NOTICE, newline="\r\n")
    for package in sorted(distributions(path=[str(packages)]), key=lambda p: p.name.lower()):
        if package.name == "boresight":
            continue
        bundled.append(f"{package.name} {package.version}")
        if package.name.lower().startswith(("pyside6", "shiboken6")):  # they hold no LGPL
            continue
        own = (file for file in package.files or () if file.parts[0].endswith(".dist-info"))
        texts = [file for file in own if _LICENCE_FILE.search(str(file))]
        if not texts:
            sys.exit(f"the wheel of {package.name} holds no licence")
        for text in texts:
            name = "-".join(part for part in text.parts[1:] if part != "licenses")
            (licences / package.name).mkdir(exist_ok=True)
            shutil.copy(text.locate(), licences / package.name / name)
    lines = [
        "Boresight comes with these programs. Their licences are in this folder.",
        "",
        *bundled,
    ]
    (licences / "README.txt").write_text("\n".join(lines) + "\n", newline="\r\n")


def main(folder: Path) -> None:
    runtime = folder / RUNTIME
    packages = runtime / "packages"
    gather_licences(folder, runtime, packages)
    place_cpp_runtime(runtime, packages)
    trim(packages)
    # Without `import site`, nothing of another Python on the computer can get in.
    (search_path,) = runtime.glob("python3*._pth")
    search_path.write_text(f"{search_path.stem}.zip\n.\npackages\n")
    command = f'@"%~dp0{RUNTIME}\\python.exe" -m boresight_app %*\n'
    (folder / "boresight.cmd").write_text(command, newline="\r\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
