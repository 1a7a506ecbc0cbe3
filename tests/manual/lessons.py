"""The tutorial and the worked examples, step by step. Tests and the pictures both follow these."""

import re

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

import boresight
from driver import cells, lettering


def tutorial(reader):
    reader.in_dialog("File > New from the gallery", lambda dialog: _fill_the_form(reader, dialog))
    reader.reads(
        f"about {reader.impedance().real:.0f} ohms, and an SWR of {reader.figure('SWR'):.1f}"
    )
    reader.reads(f"{reader.figure('Peak gain'):.1f} dBi, at {reader.figure('Take-off'):.0f}°")
    for part in (_make_it_your_own, _feed_it, _match_it, _check_it):
        part(reader, reader.user)


def _fill_the_form(reader, dialog):
    reader.reads("click **Inverted V**")
    (tile,) = dialog.tiles.findItems("Inverted V", Qt.MatchFlag.MatchExactly)
    reader.user.click(dialog.tiles.viewport(), dialog.tiles.visualItemRect(tile).center())
    reader.types("7.15", dialog.frequency, enter=False)
    reader.types("40", dialog.height_field, enter=False)
    reader.picks(dialog.units, "ft", mark="`")
    reader.user.qtbot.waitUntil(lambda: bool(dialog.text), timeout=180_000)
    reader.clicks("Create", dialog, settle=False)
    reader.sees("gallery", dialog)


def _make_it_your_own(reader, user):
    reader.opens_tab("Variables")
    variables, tables = user.pane("Variables").variables, user.pane("Tables")
    reader.types("35", variables["height"].box)
    reader.types("20", variables["droop"].box)
    reader.clicks("Build")
    reader.reads("heading of the **Dia.** column")
    header, model = tables.grid.horizontalHeader(), tables.grid.model()
    names = [model.headerData(each, Qt.Orientation.Horizontal) for each in range(header.count())]
    (column,) = (index for index, name in enumerate(names) if name.startswith("Dia."))
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 20, 8))
    tables.grid.setFocus()
    reader.types_in_table("#12", tables.grid)
    assert [model.index(row, column).data() for row in range(3)] == ["#12"] * 3
    reader.picks(tables.conditions.soil, "Poor")
    reader.sees("tables", user.window)
    ohms = reader.impedance()
    reader.reads(f"about {ohms.real:.0f} + j{ohms.imag:.0f} ohms")
    reader.chooses("Build > Trim to resonance")
    assert abs(reader.impedance().imag) < 0.5
    leg, gap = (
        float(re.search(rf"{name}=(.*?)ft", user.editor.text)[1]) for name in ("leg", "gap")
    )
    reader.reads(f"`leg` becomes {leg:.1f} ft. With half of the {gap:.1f} ft")
    reader.reads(f"each side {leg + gap / 2:.1f} ft long")
    reader.clicks("Build")
    assert not tables.isVisible()


def _feed_it(reader, user):
    reader.reads(f"The SWR is {reader.figure('SWR'):.1f} at the antenna")
    reader.chooses("Plot > Feed")
    feed = user.pane("Feed")

    def headline(name):
        return float(dict(feed.headlines.readings)[name].split()[0])

    reader.chooses_from(feed.add, "Line")
    reader.picks(feed.form.cable, "RG-58")
    reader.types("100", feed.form.box("Length (ft)"))
    reader.sees("feed", feed)
    reader.reads(f"an SWR of {reader.figure('SWR'):.1f}")
    reader.reads(f"{headline('Loss'):.1f} dB: of 100 W, about {headline('To antenna'):.0f} W")
    reader.picks(feed.form.cable, "RG-213")
    reader.reads(f"falls to {headline('Loss'):.1f} dB")


def _match_it(reader, user):
    feed = user.pane("Feed")
    reader.clicks("Match", feed)
    kinds = {kind for kind, *_ in cells(feed.matching.table)}
    assert {"L network", "Series section", "Stub"} <= kinds
    reader.sees("matches", feed)
    reader.clicks("Use", feed)
    reader.reads(f"The SWR is now {reader.figure('SWR'):.1f}")
    reader.clicks("Sweep")
    width = float(re.search(r"([\d.]+) kHz", lettering(user.pane("Sweep").charts))[1])
    reader.reads(f"about {round(width / 50) * 50} kHz wide")
    reader.sees("sweep", user.pane("Sweep"))


def _check_it(reader, user):
    reader.reads("it says **Checked**")
    assert user.figure("Verdict") == "Checked"
    reader.clicks("AGT")
    reader.reads(f"gives {reader.figure('AGT'):.3f}: Passed")
    assert "Passed" in user.pane("Checks").text.toPlainText()
    reader.chooses("Plot > Exposure")
    near = user.pane("Near field")
    reader.types("1500", near.survey.power)
    reader.reads("press Enter")
    reader.reads("limit is met everywhere")
    assert lettering(near.exposure_map).count("met everywhere") == 2
    reader.picks(near.survey.plane, "Upright y-z, at x")
    assert "met everywhere" not in lettering(near.exposure_map)
    reader.sees("exposure", near)
    reader.reads("**File > Save**")
    saved = boresight.run(boresight.load(user.with_file("Save", "v.nec")))
    assert abs(saved.runs[0].impedance_ohm[0] - 50) < 0.5
    assert [problem for problem in saved.problems if problem.severity != "note"] == []


def mend_a_doubtful_answer(reader):
    user = reader.user
    reader.chooses("Examples > Checks > Stepped tubing fails the AGT")
    reader.reads(f"claims {user.figure('Peak gain')}")
    reader.reads(f"its verdict is **{user.figure('Verdict')}**")
    reader.clicks("AGT")
    reader.reads(f"The result is {reader.figure('AGT'):.2f}")
    reader.clicks("Why?", user.strip)
    assert user.pane("Problems").isVisible()
    assert any("radius" in each.message for each in user.core.problems if each.kind == "verdict")
    reader.sees("verdict", user.window)
    reader.clicks("Use Galerkin", user.strip)
    reader.reads(f"now {user.figure('Peak gain')}, and the verdict is **{user.figure('Verdict')}**")
    assert "solver=galerkin" in user.editor.text


def compare_soils(reader):
    user, soil = reader.user, reader.user.pane("Tables").conditions.soil
    reader.chooses("Examples > Ground > Vertical on buried radials")
    reader.clicks("Pin")
    reader.clicks("Build")
    reader.picks(soil, "Very good")
    reader.clicks("Pin")
    reader.picks(soil, "Very poor")
    reader.clicks("Build")
    reader.clicks("Polar")
    reader.opens_tab("Pins")
    gains = [float(gain) for _name, _ohms, gain, *_ in cells(user.pane("Pins").table)]
    average, very_good, very_poor = gains
    assert very_good > average > very_poor
    reader.sees("pins", user.window)


def optimise_a_yagi(reader):
    user, pane = reader.user, reader.user.pane("Optimiser")
    reader.chooses("Examples > Antennas > Yagi to optimise")
    reader.chooses("Design > Optimiser")
    symbols, goals = pane.symbols, pane.goals
    rows = {symbols.item(row, 0).text(): row for row in range(symbols.rowCount())}

    def fill(table, row, **typed):
        headings = [table.horizontalHeaderItem(each).text() for each in range(table.columnCount())]
        for heading, text in typed.items():
            reader.click_cell(table, row, headings.index(heading))
            reader.types_in_table(text, table)

    reader.reads("Tick all five symbols")
    for row in rows.values():
        if symbols.item(row, 0).checkState() != Qt.CheckState.Checked:
            reader.click_cell(symbols, row, 0, at_left=True)
    fill(symbols, rows["dir"], From="4", To="5.2")
    fill(symbols, rows["back"], From="1.5", To="5")
    fill(symbols, rows["front"], From="1.5", To="5")
    assert len(symbols.bounds(user.solving.reading.deck)) == 5
    reader.picks(goals.kind_box(0), "Gain")
    fill(goals, 0, Limit="7.5", θ="90", φ="0")
    reader.clicks("Add a goal", pane)
    user.click(pane.add)
    for row, kind, limit in ((1, "Front to back", "20"), (2, "SWR", "1.5")):
        reader.picks(goals.kind_box(row), kind)
        fill(goals, row, Limit=limit)
    reader.clicks("Optimise", pane)
    assert "Passed" in pane.status.text()
    reader.clicks("Apply", pane)
    assert reader.figure("Peak gain") >= 7.5
    assert reader.figure("F/B") >= 20
    assert reader.figure("SWR") <= 1.5
    reader.sees("optimiser", pane)


def write_a_deck_by_hand(reader):
    user = reader.user
    reader.chooses("File > New")
    QApplication.clipboard().setText(re.search(r"(?s)```nec\n(.*?)```", reader.page)[1])
    user.keys("Ctrl+A")
    user.keys("Ctrl+V")
    reader.opens_tab("Card")
    ohms = reader.impedance()
    reader.reads(f"about {ohms.real:.0f} + j{ohms.imag:.0f} ohms")


LESSONS = {
    tutorial: "tutorial.md",
    mend_a_doubtful_answer: "examples.md",
    compare_soils: "examples.md",
    optimise_a_yagi: "examples.md",
    write_a_deck_by_hand: "examples.md",
}
