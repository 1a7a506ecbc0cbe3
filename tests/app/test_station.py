"""The Feed pane and the map of exposure, worked as a user does."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from boresight.analysis.exposure import Population
from boresight.solver.solve import Solver
from boresight_app.cli import main
from boresight_app.plots.exposure_map import contour
from driver import cells, lettering
from support import SOIL, WIRE

VEE = (
    f"GW 1 15 -9 0 4 0 0 9 .001; GW 2 15 0 0 9 9 0 4 .001; GE 0; {SOIL}; EX 0 1 15; FR 0 1 0 0 7.3"
)


@pytest.fixture
def pane(user):
    user.open(VEE)
    user.do("Feed")
    return user.pane("Feed")


def add(user, name):
    actions = user.pane("Feed").add.menu().actions()
    next(action for action in actions if action.text().replace("&", "") == name).trigger()
    user.settle()


def command_line(user, capsys, command, *options):
    (path := user.folder / "now.nec").write_text(user.editor.text)
    assert main([command, str(path), "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_chain_is_built_shown_and_undone(user, pane, capsys):
    bare = user.editor.text
    add(user, "Line")
    user.choose(pane.form.cable, "RG-58")
    user.fill(pane.form.box("Length"), "100 ft")
    user.click(pane.schematic, pane.schematic.slot(-1).center().toPoint())
    add(user, "Series coil")
    user.fill(pane.form.box("Coil ("), "1,5")
    user.solving.set_power(1500)
    names = ["Antenna", "Series 1.5 µH", "RG-58 30.48 m", "Radio, in all"]
    assert [row[0] for row in cells(pane.table)] == names
    printed = command_line(user, capsys, "feed", "--power", "1500")
    (feed,), shown = printed["sources"], dict(pane.headlines.readings)
    keys = ("radio_swr", "loss_db", "loss_w", "highest_voltage_v", "highest_current_a")
    assert list(map(float, cells(pane.table)[-1][2:])) == pytest.approx(
        [feed[key] for key in keys], rel=0.005
    )
    assert shown["Realised gain"] == f"{printed['realised_gain_dbi']:.2f} dBi"
    assert shown["Radio SWR"] == user.figure("SWR")
    user.click(pane.towards_radio)
    assert [row[0] for row in cells(pane.table)][1:3] == names[2:0:-1]
    pane.tabs.setCurrentWidget(pane.smith)
    assert {"Antenna", "Radio", "RG-58"} <= set(lettering(pane.smith).split())
    for _ in range(2):
        QTest.keyClick(pane.schematic, Qt.Key.Key_Delete)
    assert user.editor.text == bare
    user.core.document.undo()
    user.settle()
    assert len(cells(pane.table)) == 3


@pytest.mark.parametrize("live", [True, False])
def test_changing_the_chain_solves_no_wires(user, pane, monkeypatch, live):
    user.do("Sweep")
    user.do("Feed")
    user.solving.set_live(live)
    user.settle()
    solves, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *given: solves.append(1) or solve(*given))
    before = user.figure("Impedance"), user.core.sweeping.sweep.impedance_ohm()
    add(user, "Line")
    user.fill(pane.form.box("Length"), "7")
    add(user, "Shunt capacitor")
    assert not user.solving.stale
    assert user.core.verifying.verdict.status == "checked"
    user.do("Sweep")
    assert user.figure("Impedance") != before[0]
    assert abs(user.core.sweeping.sweep.impedance_ohm() - before[1]).min() > 1
    assert not solves
    user.retype("7.3", "7.4")
    user.solving.ensure_solved()
    user.settle()
    assert solves


def test_bad_values_are_refused_and_change_nothing(user, pane):
    add(user, "Line")
    text = user.editor.text
    for label, typed, said in (
        ("Length", "-4", "length must be above 0"),
        ("Length", "long", "cannot be read"),
        ("Velocity", "1.2", "cannot be above 1"),
        ("Impedance", "0", "impedance"),
        ("dB/100", "-1", "below 0"),
    ):
        old = pane.form.box(label).text()
        user.fill(pane.form.box(label), typed)
        assert said in pane.refusal.text()
        assert (user.editor.text, pane.form.box(label).text()) == (text, old)
    user.open(f"{WIRE}; GE 0; EX 1 1 1 0 90")
    assert "no source" in pane.message.text()
    assert not pane.add.isEnabled()


def test_a_match_goes_into_the_deck_and_its_value_becomes_a_variable(user, pane):
    user.click(pane.match_button)
    kinds = [row[0] for row in cells(pane.matching.table)]
    assert set(kinds) == {"L network", "Series section", "Stub"}
    pane.matching.table.selectRow(kinds.index("Stub"))
    user.click(pane.matching.use)
    assert user.figure("SWR") == "1.00"
    user.click(pane.vary)
    assert list(user.solving.variables) == ["length"]
    assert pane.form.box("Length").text() == "length"
    user.click(pane.match_button)
    assert "No match is needed" in pane.matching.note.text()
    assert not pane.matching.use.isEnabled()


def test_lengths_follow_the_windows_unit(user, pane):
    user.core.preferences.set_units("ft")
    add(user, "Line")
    user.fill(pane.form.box("Length (ft)"), "100")
    user.fill(pane.form.box("dB/100 ft"), "3")
    assert " 50 30.48 0.66 " in user.editor.text
    assert cells(pane.table)[1][0] == "50 Ω line 100 ft"
    # The loss of a mismatched line, from its matched loss and the reflection at the antenna.
    swr = float(cells(pane.table)[0][2])
    back, matched = ((swr - 1) / (swr + 1)) ** 2, 10**0.3
    total = 10 * np.log10((matched**2 - back) / (matched * (1 - back)))
    assert float(cells(pane.table)[1][3]) == pytest.approx(total, abs=0.25)


def test_exposure_needs_no_card_and_agrees_with_the_command_line(user, capsys):
    user.open(VEE)
    user.do("Exposure")
    pane = user.pane("Near field")
    assert "met everywhere" in pane.exposure_map.findings.item.toPlainText()
    pane.survey.power.setValue(1500)
    pane.survey.duty.setValue(40)
    user.fill(pane.survey.at, "3.5")
    printed = command_line(user, capsys, "exposure", "--height=3.5", "--power=1500", "--duty=40")
    for limit, zone in zip(printed["limits"], pane.survey.exposure.value.zones, strict=True):
        drawn = np.hypot(*pane.exposure_map.contours[Population(limit["population"])].getData())
        assert zone.radius_m == pytest.approx(limit["radius_m"])
        assert np.nanmax(drawn) == pytest.approx(zone.radius_m, abs=0.4)
    assert "an estimate from a model" in pane.exposure_map.findings.item.toPlainText()
    assert user.with_file("Exposure map (CSV)", "map.csv").read_text().count("\n") == 81**2 + 1
    assert user.with_file("VOACAP type 13", "vee.13").exists()
    user.retype("0 0 9 .001", "0 0 9 .06")
    assert "The model is doubtful" in pane.exposure_map.findings.item.toPlainText()


def test_a_contour_lies_where_the_share_is_1():
    x, y = np.linspace(-4, 6, 41), np.linspace(-3, 3, 31)
    points = contour(4 / (np.add.outer((x - 1) ** 2, y**2) + 1e-9), x, y)
    points = points[np.isfinite(points).all(axis=1)]
    assert np.hypot(points[:, 0] - 1, points[:, 1]) == pytest.approx(2, abs=0.01)
