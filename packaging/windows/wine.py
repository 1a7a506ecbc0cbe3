"""A throwaway Wine prefix, and the X screen that it draws on.

Wine 8 lacks some of what Python and Qt call. Each gap is filled here, never in what users install.
"""

import os
import struct
import subprocess
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Found = TypeVar("Found")

_PROGRAMS = Path("/usr/lib/wine")
_SECONDS = 900  # for one program, on a busy computer
# Qt aborts as it asks Wine for the desktop's accent colour.
_NO_DESKTOP_SETTINGS = """\
try:
    from PySide6.QtGui import QGuiApplication
    QGuiApplication.setDesktopSettingsAware(False)
except ImportError:
    pass
"""


def until(what: str, find: Callable[[], Found], seconds: float = 240) -> Found:
    deadline = time.monotonic() + seconds
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(1)
    return found


class Wine:
    def __init__(self, prefix: Path, runtime_wheel: Path) -> None:
        """`runtime_wheel` holds Microsoft's ucrtbase.dll, since Wine's lacks complex numbers."""
        self.drive = prefix / "drive_c"
        self._environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("QT_", "PYTHON", "BORESIGHT_", "NUMBA_"))
        } | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe,_wmi.pyd=d",
            "LC_ALL": "C.UTF-8",
        }
        self.run("wineboot", "-i")
        self.run("winecfg", "-v", "win10")
        for program in ("python.exe", "pythonw.exe"):
            key = rf"HKCU\Software\Wine\AppDefaults\{program}\DllOverrides"
            self.run("reg", "add", key, "/v", "ucrtbase", "/d", "native", "/f")
        self._server("-w")  # until nothing has the library open
        with zipfile.ZipFile(runtime_wheel) as wheel:
            (name,) = (name for name in wheel.namelist() if name.endswith("/ucrtbase.dll"))
            (self.drive / "windows/system32/ucrtbase.dll").write_bytes(wheel.read(name))
        # Otherwise Wine shuts down after each program, and the next may meet it as it does.
        self._server("-p")
        self.start("/wait", "wineboot")

    def _server(self, option: str) -> None:
        subprocess.run([_PROGRAMS / "wineserver64", option], env=self._environment)

    def stop(self) -> None:
        self._server("-k")

    def wait(self, folder: Path) -> None:
        """Wait for the end of every program that has this folder in its command line."""
        named = self.path(folder).encode()

        def running() -> bool:
            for command in Path("/proc").glob("[0-9]*/cmdline"):
                with suppress(OSError):
                    if named in command.read_bytes().replace(b"\0", b" "):
                        return True
            return False

        until("the programs to end", lambda: not running(), _SECONDS)

    def path(self, path: Path) -> str:
        return "C:\\" + "\\".join(path.relative_to(self.drive).parts)

    def run(self, *command: str | Path, check: bool = True) -> str:
        """Return what a program prints. Python cannot start under Wine unless that is a pipe."""
        done = subprocess.run(
            [_PROGRAMS / "wine64", *command],
            input=b"",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self.drive if self.drive.exists() else None,
            env=self._environment,
            timeout=_SECONDS,
        )
        said = done.stdout.decode("cp1252", errors="replace")
        if check and done.returncode:
            raise RuntimeError(f"{command} ended with status {done.returncode}:\n{said}")
        return said

    def start(self, *command: str | Path, **variables: str) -> None:
        """Start a program as Explorer does, with no console and no streams."""
        # Wine hides variables that start with QT_, but passes on any that has WINE before it.
        variables = {f"WINE{name}": value for name, value in variables.items()}
        subprocess.run(
            [_PROGRAMS / "wine64", "start", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=self.drive,
            env=self._environment | variables,
            timeout=_SECONDS,
            check=True,
        )

    def registry(self, key: str) -> str:
        """The key and all below it, as text, which is empty if there is no such key."""
        said = self.run("reg", "query", key, "/s", check=False)
        if "HKEY_" in said:
            return said
        if "Unable to find" in said:
            return ""
        raise RuntimeError(f"Wine could not read {key}:\n{said}")

    @staticmethod
    def let_qt_start(runtime: Path) -> None:
        (runtime / "sitecustomize.py").write_text(_NO_DESKTOP_SETTINGS)
        with open(next(runtime.glob("python3*._pth")), "a") as search_path:
            search_path.write("import site\n")


def window_titled(pattern: str) -> str:
    """The id of a window on the screen, or nothing."""
    command = ["xdotool", "search", "--onlyvisible", "--name", pattern]
    return subprocess.run(command, capture_output=True, text=True).stdout.partition("\n")[0]


def press(window: str, key: str) -> None:
    subprocess.run(["xdotool", "windowfocus", window, "sleep", "0.5", "key", key], check=True)


def vivid_pixels() -> int:
    """How many of the screen's pixels have a strong colour, as plots do and the frame does not."""
    dump = subprocess.run(["xwd", "-root", "-silent"], capture_output=True, check=True).stdout
    header_bytes, colours = struct.unpack_from(">I", dump)[0], struct.unpack_from(">I", dump, 76)[0]
    pixels = dump[header_bytes + 12 * colours :]
    channels = zip(pixels[0::4], pixels[1::4], pixels[2::4], strict=True)
    return sum(max(pixel) - min(pixel) > 80 for pixel in channels)
