"""The examples in the engine's docstrings run, and print what they say."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import boresight

PACKAGE = Path(boresight.__file__).parent
MODULES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_are_true(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(import_module(name), verbose=False)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("name", boresight.__all__)
def test_every_top_level_name_has_an_example_that_is_run(name):
    offered = getattr(boresight, name)
    assert doctest.DocTestParser().get_examples(offered.__doc__ or "")
    assert offered.__module__ in MODULES
