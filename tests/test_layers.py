"""Imports run one way."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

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
    "core",
    "plots",
    "widgets",
    "features",
    "shell",
    "window",
    "headless",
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


def test_the_core_has_no_widgets():
    assert [a for a, b in imports("boresight_app") if a[1] == "core" and "QtWidgets" in b] == []


def test_no_feature_imports_another():
    found = [(a, b) for a, b in imports("boresight_app") if a[1:2] == ("features",)]
    assert len(found) > 100
    assert [(a, b) for a, b in found if b[1:2] == ["features"] and b[2] != a[2]] == []


def test_only_the_launchers_import_the_shell():
    outside = {a[1:] for a, b in imports("boresight_app") if b[1:2] == ["shell"] != [a[1]]}
    assert outside == {("cli", "window"), ("window", "application")}


def test_the_window_has_no_circle_of_imports():
    """Imports inside functions and for type hints count too."""
    found = [(a, b) for a, b in imports("boresight_app") if a[1] != "cli"]
    needs = {tuple(part for part in a if part != "__init__"): set() for a, _ in found}
    for a, b in found:
        module = next((tuple(b[:n]) for n in range(len(b), 1, -1) if tuple(b[:n]) in needs), None)
        if module and module != (own := tuple(part for part in a if part != "__init__")):
            needs[own].add(module)
    assert len(list(TopologicalSorter(needs).static_order())) > 60


def test_reading_a_deck_does_not_load_the_compiler():
    code = (
        "import sys, boresight, boresight_app.cli.run; boresight.check(boresight.parse('GW "
        "1 3 0 0 0 0 0 1 .001')); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"numba", "scipy", "PySide6"} & set(loaded) == set()
