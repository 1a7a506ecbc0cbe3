"""What differs on Windows and macOS, and what their file managers leave behind."""

import os
import shutil
import subprocess
import sys
import tomllib
from importlib.resources import files

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PySide6.QtGui import QKeySequence

from boresight_app import examples, platforms
from boresight_app.plots import opengl
from support import ROOT

# As Qt names them, with Ctrl for Command.
MACOS_TAKES = {"Ctrl+Space", "Ctrl+H", "Ctrl+Alt+H", "Ctrl+M", "Ctrl+Tab", "Ctrl+Shift+Tab"}
MACOS_TAKES |= {"Ctrl+`", "Ctrl+Alt+D", "Ctrl+Shift+3", "Ctrl+Shift+4", "Ctrl+Shift+5"}


def test_no_command_has_a_key_that_macos_takes(start, monkeypatch):
    keys_for_platform = platforms.keys_for_platform
    monkeypatch.setattr(
        platforms, "keys_for_platform", lambda keys: keys_for_platform(keys, "darwin")
    )
    actions = start().window.commands.actions.values()
    keys = [key.toString() for action in actions for key in action.shortcuts() if key.count()]
    assert "Alt+Esc" in keys
    assert not MACOS_TAKES & set(keys)
    assert len(keys) == len(set(keys))
    assert keys_for_platform("Ctrl+F; Ctrl+H", "win32") == "Ctrl+F; Ctrl+H"


def test_tooltips_name_keys_as_the_system_does(start, monkeypatch):
    def as_on_macos(keys, form=QKeySequence.SequenceFormat.PortableText):
        native = form == QKeySequence.SequenceFormat.NativeText
        return spell(keys).replace("Ctrl+", "⌘") if native else spell(keys)

    spell = QKeySequence.toString
    monkeypatch.setattr(QKeySequence, "toString", as_on_macos)
    tips = " ".join(action.toolTip() for action in start().window.commands.actions.values())
    assert "(⌘P)" in tips
    assert "Ctrl" not in tips


def test_windows_is_given_a_switch_interval_that_it_can_count():
    assert int(platforms.switch_interval("win32") * 1e6) // 1000 == 1
    assert platforms.switch_interval("linux") < 1e-3


def test_stray_files_among_the_examples_are_passed_over(tmp_path, monkeypatch):
    expected = examples.examples()
    shipped = str(files("boresight_resources") / "examples")
    shutil.copytree(shipped, tmp_path / "examples", copy_function=shutil.copyfile)
    for name in (".DS_Store", "Thumbs.db", "antennas/.DS_Store", "antennas/._yagi.nec"):
        (tmp_path / "examples" / name).write_bytes(b"\0\0\0\1Bud1\xff\xfe")
    monkeypatch.setattr(examples, "files", lambda _: tmp_path)
    assert examples.examples() == expected


@pytest.mark.usefixtures("opengl")
def test_opengl_counts_as_missing_if_pyopengl_has_another_library_than_qt(monkeypatch):
    """A library with no context of its own answers every call with nothing."""
    from OpenGL import GL

    monkeypatch.setattr(GL, "glGetString", lambda _: None)
    assert opengl._context.__wrapped__() is None


def without_console(home, code, *arguments):
    """Start as pythonw does. Returns the exit status, the message box's text and the log."""
    program = (
        "import sys; from boresight_app import cli, no_console; "
        "no_console.show_message = lambda text: sys.__stdout__.buffer.write(text.encode()); "
        f"sys.stdout = sys.stderr = None; {code}; sys.exit(cli.console())"
    )
    environment = os.environ | {"BORESIGHT_HOME": str(home), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], env=environment, capture_output=True
    )
    log = home / "boresight.log"
    return done.returncode, done.stdout.decode(), log.read_text("utf-8") if log.exists() else ""


def test_with_no_console_a_missing_qt_is_shown_and_logged(tmp_path):
    status, shown, log = without_console(tmp_path, "sys.modules['PySide6.QtWidgets'] = None")
    assert status == 1
    assert shown.startswith("No window was opened: Qt lacks")
    assert str(tmp_path / "boresight.log") in shown
    assert "Boresight 1." in log
    assert "No window was opened" in log


def test_with_no_console_a_crash_is_shown_in_brief_and_logged_whole(tmp_path):
    (tmp_path / "boresight.log").write_text("old\n" * 300_000)
    status, shown, log = without_console(tmp_path, "sys.modules['numpy'] = None")
    assert status == 1
    assert shown.startswith("Boresight had to stop: ")
    assert "Traceback" in log and "Traceback" not in shown
    assert "old\n" not in log


def test_with_no_console_only_a_failure_shows_a_message_also_with_no_log(tmp_path):
    (tmp_path / "file").write_text("")
    assert without_console(tmp_path / "file", "pass", "--version") == (0, "", "")
    status, shown, _ = without_console(tmp_path / "file", "pass", "--nonsense")
    assert status == 2
    assert shown.endswith("unrecognized arguments: --nonsense")


def needed_on(system, machine):
    """The versions that the project allows there, by package."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    allowed, environment = {}, {"sys_platform": system, "platform_machine": machine}
    for need in map(Requirement, project["dependencies"]):
        if need.marker is None or need.marker.evaluate(environment):
            name = canonicalize_name(need.name)
            allowed[name] = need.specifier & allowed.get(name, "")
    return allowed


def test_only_versions_that_install_and_work_are_allowed():
    assert list(needed_on("darwin", "x86_64")["numba"].filter(["0.62.1", "0.63.0"])) == ["0.62.1"]
    assert "0.68.1" in needed_on("darwin", "arm64")["numba"]
    assert "3.4.0" not in needed_on("linux", "x86_64")["threadpoolctl"]


def test_the_windows_build_pins_every_dependency_at_a_version_that_is_allowed():
    lines = (ROOT / "packaging" / "windows" / "requirements.txt").read_text("utf-8").splitlines()
    pins = (line.split("==") for line in lines if not line.startswith("#"))
    pinned = {canonicalize_name(name): version for name, version in pins}
    for name, allowed in needed_on("win32", "AMD64").items():
        assert pinned[name] in allowed
