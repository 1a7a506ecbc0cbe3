"""Imports run one way."""

import ast
import subprocess
import sys

import pytest

from support import ROOT

ENGINE = [
    "base",
    "geometry",
    "model",
    "ground",
    "fields",
    "solver",
    "results",
    "formats",
    "deck",
    "execution",
    "analysis",
]
APP = [
    "base",
    "state",
    "plots",
    "panes",
    "window",
    "headless",
    "commands",
    "cli",
    "__main__",
]
PACKAGES = {"boresight": ("engine", ENGINE), "boresight_app": ("app", APP)}


def imports(package):
    """Pairs of a module's dotted parts and those of something that it imports."""
    root = ROOT / PACKAGES[package][0]
    for path in sorted((root / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    name = (
                        f"{node.module}.{alias.name}"
                        if isinstance(node, ast.ImportFrom)
                        else alias.name
                    )
                    yield path.relative_to(root).with_suffix("").parts, name.split(".")


@pytest.mark.parametrize("package", PACKAGES)
def test_no_layer_imports_one_above_it(package):
    layers = PACKAGES[package][1]

    def height(parts):
        return layers.index(parts[1]) if len(parts) > 1 and parts[1] in layers else 0

    found = [(a, b) for a, b in imports(package) if b[0] == package and a[1] != "__init__"]
    assert len(found) > 100
    assert [(a, b) for a, b in found if height(b) > height(a)] == []


def test_the_engine_knows_nothing_of_qt_or_the_app():
    assert {b[0] for _, b in imports("boresight")} & {
        "PySide6",
        "pyqtgraph",
        "OpenGL",
        "boresight_app",
    } == set()


def test_the_app_holds_no_physics():
    banned = (["scipy"], ["numba"], ["boresight", "solver"], ["boresight", "ground"])
    assert [a for a, b in imports("boresight_app") if b[:1] in banned or b[:2] in banned] == []


def test_the_workspace_has_no_widgets():
    assert [a for a, b in imports("boresight_app") if a[1] == "state" and "QtWidgets" in b] == []


def test_reading_a_deck_does_not_load_the_compiler():
    code = (
        "import sys, boresight, boresight_app.commands; boresight.check(boresight.parse('GW "
        "1 3 0 0 0 0 0 1 .001')); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"numba", "scipy", "PySide6"} & set(loaded) == set()
