"""Installs Boresight under Wine, uses it, and uninstalls it. `windows.sh --test` runs this.

Usage: try_installer.py INSTALLER PORTABLE-ZIP WHEEL-WITH-UCRTBASE
"""

import json
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

from wine import Wine, press, until, vivid_pixels, window_titled

RUNTIME = "boresight-runtime"
CLASSES = r"HKCU\Software\Classes"
UNINSTALL = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Boresight"
EXAMPLES = f"{RUNTIME}/packages/boresight_resources/examples"
TEXTBOOK_AVERAGE_GAIN = 1.99358  # of the example average-gain.nec
PATTERN_PIXELS = 15_000  # that a 3-D pattern adds to the screen, at the least

MMANA_DIPOLE = """\
Half-wave dipole
*
14.05
***Wires***
1
0.0,	-5.17,	0.0,	0.0,	5.17,	0.0,	0.001,	-1
***Source***
1,	0
w1c,	0.0,	1.0
***Load***
0,	0
***Segmentation***
800,	80,	2.0,	2
***G/H/M/R/AzEl/X***
0,	20.0,	0,	50.0,	120,	60,	0.0
"""


def passed(what: str) -> None:
    print(f"ok: {what}", flush=True)


class Trial:
    def __init__(self, wine: Wine) -> None:
        self.wine = wine
        self.folder = wine.drive / "Antenna tools é" / "Boresight"
        self.models = wine.drive / "My models ü"
        self.models.mkdir()

    def in_profile(self, pattern: str) -> list[Path]:
        return list(self.wine.drive.glob(f"users/*/AppData/{pattern}"))

    def boresight(self, *words: str | Path, folder: Path | None = None) -> str:
        command = (folder or self.folder) / "boresight.cmd"
        named = (self.wine.path(w) if isinstance(w, Path) else w for w in (command, *words))
        return self.wine.run("cmd", "/c", "call", *named)

    def answer(self, *words: str | Path, folder: Path | None = None) -> Any:
        said = self.boresight(*words, "--json", folder=folder)
        assert "Compiling" not in said, said
        return json.loads(next(line for line in said.splitlines() if line.startswith("{")))

    def example(self, name: str) -> Path:
        copy = self.models / Path(name).name
        copy.write_bytes((self.folder / EXAMPLES / name).read_bytes())
        return copy

    def run_installer(self, installer: Path, *switches: str) -> None:
        # NSIS takes the rest of the line as the folder, and allows no quotes round it.
        self.wine.run(installer, "/S", *switches, *f"/D={self.wine.path(self.folder)}".split(" "))

    def install(self, installer: Path) -> None:
        for suffix in ("ez", "maa"):
            self.wine.run("reg", "add", rf"{CLASSES}\.{suffix}", "/ve", "/d", "Other.Program", "/f")
        self.run_installer(installer, "/.nec", "/.ez")
        assert self.in_profile("Roaming/Microsoft/Windows/Start Menu/Programs/Boresight.lnk")
        assert (self.folder / "licences/Qt/LGPL-3.txt").exists()
        listed = self.wine.registry(UNINSTALL)
        assert "uninstall.exe" in listed, listed
        assert "Other.Program" not in self.wine.registry(rf"{CLASSES}\.ez")
        assert "Other.Program" in self.wine.registry(rf"{CLASSES}\.maa")
        assert self.in_profile("Local/boresight/Cache/kernels/*/*.complete")
        passed("installed, with a shortcut, licences, the chosen file types and compiled kernels")

    def use_command_line(self, folder: Path) -> None:
        deck = self.example("checks/average-gain.nec")
        report = self.models / "report.out"
        assert "Compiling" not in self.boresight("run", deck, "-o", report, folder=folder)
        assert f"AVERAGE POWER GAIN= {TEXTBOOK_AVERAGE_GAIN}E+00" in report.read_text("utf-8")
        report.unlink()
        test = self.answer("agt", deck, folder=folder)
        assert abs(test["agt"] - TEXTBOOK_AVERAGE_GAIN / 2) < 1e-3, test
        passed(f"the textbook's average gain, from {self.wine.path(folder)}")

    def plot_and_import(self) -> None:
        picture = self.models / "polar.png"
        self.boresight("plot", self.example("antennas/yagi.nec"), "-o", picture)
        assert picture.read_bytes().startswith(b"\x89PNG") and picture.stat().st_size > 20_000
        model = self.models / "dipole.maa"
        model.write_text(MMANA_DIPOLE, newline="\r\n")
        resistance, reactance = self.answer("run", model)["runs"][0]["sources"][0]["impedance_ohm"]
        assert abs(complex(resistance, reactance) - 72) < 8, (resistance, reactance)
        passed("a plot, and an MMANA model")

    def use_window(self, library: str, **variables: str) -> None:
        """Open a deck as a double click does, and show its pattern in 3-D."""
        # Wine does not follow one user's file types, so their command is checked, then given.
        assert 'boresight-gui.exe" "%1"' in self.wine.registry(rf"{CLASSES}\Boresight.Model")
        command = self.folder / "boresight-gui.exe", self.example("antennas/yagi.nec")
        self.wine.start(*map(self.wine.path, command), **variables)
        window = until("the window", lambda: window_titled("yagi.* - Boresight"))
        press(window, "F6")
        until("the polar plot", lambda: 1000 < vivid_pixels() < 2 * PATTERN_PIXELS)
        time.sleep(5)
        flat = vivid_pixels()
        press(window, "F8")
        until("the 3-D pattern", lambda: vivid_pixels() > flat + PATTERN_PIXELS)
        press(window, "ctrl+q")
        self.wine.wait(self.folder)
        (log,) = self.in_profile("Local/boresight/Logs/boresight.log")
        logged = log.read_text("utf-8")
        assert f"OpenGL from {library}" in logged and "Traceback" not in logged, logged
        passed(f"the window drew a 3-D pattern with OpenGL from {library}")

    def start_without_qt(self) -> None:
        library = self.folder / RUNTIME / "packages/PySide6/Qt6Widgets.dll"
        library.unlink()
        self.wine.start(self.wine.path(self.folder / "boresight-gui.exe"))
        press(until("the message", lambda: window_titled("^Boresight$")), "Return")
        self.wine.wait(self.folder)
        (log,) = self.in_profile("Local/boresight/Logs/boresight.log")
        assert "No window was opened: Qt lacks" in log.read_text("utf-8")
        passed("with Qt broken, a message box and a line in the log")

    def repair(self, installer: Path) -> None:
        self.run_installer(installer)
        assert (self.folder / RUNTIME / "packages/PySide6/Qt6Widgets.dll").exists()
        assert not (self.folder / RUNTIME / "sitecustomize.py").exists()
        passed("installed again over itself")

    def uninstall(self) -> None:
        own = self.folder / "my yagi.nec"
        own.write_text("CM Saved beside the program\n")
        self.wine.run(self.folder / "uninstall.exe", "/S")
        self.wine.wait(self.folder)  # it runs a copy of itself
        assert list(self.folder.iterdir()) == [own]
        assert self.in_profile("Local/boresight/settings.ini")
        assert not self.in_profile("Roaming/**/Boresight.lnk")
        assert not self.wine.registry(UNINSTALL)
        assert "Boresight" not in self.wine.registry(CLASSES)
        assert "Other.Program" in self.wine.registry(rf"{CLASSES}\.ez")
        passed("uninstalled, leaving the user's model and settings, and giving back the file type")


def main(installer: Path, portable: Path, runtime_wheel: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="boresight-wine-") as prefix:
        wine = Wine(Path(prefix), runtime_wheel)
        try:
            trial = Trial(wine)
            trial.install(installer)
            trial.use_command_line(trial.folder)
            with zipfile.ZipFile(portable) as archive:
                archive.extractall(wine.drive / "Stick ñ")
            trial.use_command_line(wine.drive / "Stick ñ" / "Boresight")
            wine.let_qt_start(trial.folder / RUNTIME)
            trial.plot_and_import()
            trial.use_window("the system")
            trial.use_window("Qt's software", QT_OPENGL="software")
            trial.start_without_qt()
            trial.repair(installer)
            trial.uninstall()
        finally:
            wine.stop()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
