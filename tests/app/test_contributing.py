"""The code on the contributors' page works where the page says to put it."""

import re
import sys
from types import ModuleType

import pytest

import boresight
from boresight.deck import builder, card_table, importers
from boresight_app.shell import main_window
from support import ROOT, ohms, said

PAGE = (ROOT / "docs" / "contributing.md").read_text("utf-8")


def code_under(heading):
    section = PAGE.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(r"(?s)```\w+\n(.*?)```", section)


def module_of(code):
    module = ModuleType("from_the_page")
    exec(code, vars(module))
    return module


def test_adding_a_card(monkeypatch):
    entry, method, ring = code_under("Adding a card")
    monkeypatch.setitem(card_table.CARDS, "GL", eval(f"{{{entry}}}", vars(card_table))["GL"])
    defined = {}
    exec(method, vars(builder), defined)
    monkeypatch.setattr(builder.Builder, "_gl", defined["_gl"], raising=False)
    assert ohms(ring) == pytest.approx(ohms("GA 1 36 0.1592 0 360 0.001; GE 0; EX 0 1 1 0 1 0"))
    assert said(ring.replace(" 36 ", " 2 "))[0].startswith("1: GL: a ring needs")


def test_adding_an_importer(monkeypatch, tmp_path):
    sample, module, entry = code_under("Adding an importer")
    added = eval(entry, {**vars(importers), "wire_list": module_of(module)})
    monkeypatch.setattr(importers, "IMPORTERS", (*importers.IMPORTERS, *added))
    path = tmp_path / "dipole.wires"
    path.write_text(sample)
    deck = boresight.load(path)
    assert deck.imported_from == "WireList"
    assert boresight.run(deck).runs[0].impedance_ohm[0] == pytest.approx(70, abs=15)
    path.write_text(sample.replace("5.1", "five"))
    with pytest.raises(boresight.DeckError, match="not a number"):
        boresight.load(path)


def test_adding_a_pane(monkeypatch, start):
    module, test = code_under("Adding a pane")
    monkeypatch.setitem(sys.modules, "boresight_app.features.wire_used", module_of(module))
    monkeypatch.setattr(main_window, "FEATURES", (*main_window.FEATURES, "wire_used"))
    module_of(test).test_the_wire_is_measured(start())
