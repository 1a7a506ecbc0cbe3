"""What each edit of the wires and the circuit writes."""

import numpy as np
import pytest

import boresight
from boresight.analysis.trimming import trim_to_resonance
from boresight.deck.building import conditions, cutting, ends, shapes, whole
from boresight.deck.building.layout import End, Layout
from boresight.deck.building.line_table import LineTable
from boresight.deck.building.load_table import LoadTable
from boresight.deck.building.source_table import SourceTable
from boresight.deck.building.wire_table import COUNT, JOINS, SIZE, TAG_COLUMN, WireTable
from boresight.deck.units import LengthUnit
from boresight.model.ground import SOILS, GroundKind
from boresight.problems import Refusal
from support import deck

FEET = LengthUnit.named("ft", 7.1)
REST = "GE 0; EX 0 1 6 0 1 0; FR 0 1 0 0 14.2"
DIPOLE = f"SY half=5; GW 1 11 0 -half 9 0 half 9 .001; {REST}"
VEE = (
    "SY leg=16.5ft, apex=10, droop=40; SY out=leg*cos(droop), low=apex-leg*sin(droop); "
    "GW 1 9 0 -out low 0 0 apex #14; GW 2 9 0 0 apex 0 out low #14; "
    "GE 0; EX 0 1 9e; FR 0 1 0 0 14.2"
)


def layout(cards):
    return Layout(deck(cards))


def typed(table, *cells):
    for row, column, text in cells:
        table = table.of(table.with_cells({(row, column): text}))
    return table


def impedance(text):
    return boresight.run(boresight.parse(text)).runs[0].impedance_ohm[0]


def test_a_source_does_not_drift_as_its_wire_is_resegmented():
    table = WireTable(layout(DIPOLE), FEET)
    assert "EX 0 1 5e 0 1 0" in typed(table, (0, COUNT, "10")).layout.lines
    assert typed(table, (0, COUNT, "10"), (0, COUNT, "11")).layout.lines == table.layout.lines
    off_centre = WireTable(layout(DIPOLE.replace("EX 0 1 6", "EX 0 1 4")), FEET)
    after = typed(off_centre, *((0, COUNT, str(count)) for count in (4, 7, 3, 16, 11)))
    assert after.layout.deck.runs[0].sources[0].segment == 3


def test_references_by_overall_number_and_gm_follow_an_edit():
    cards = "GW 1 3 0 0 0 0 0 1 .001; GW 2 5 1 0 0 1 0 1 .001; GM 1 1 0 0 0 1 0 0 2; GE; EX 0 0 6"
    table = WireTable(layout(f"{cards}; LD 5 3 0 0 1e7; TL 1 2 3 3 50"), FEET)
    assert (table.cell(2, 1).editable, table.line(2)) == (False, 3)
    after = typed(table, (0, COUNT, "9"), (1, TAG_COLUMN, "20")).layout.lines
    assert after[2:7] == [
        *("GM 1 1 0 0 0 1 0 0 20", "GE", "EX 0 20 3"),
        *("LD 5 21 0 0 1e7", "TL 1 5 21 3 50"),
    ]
    with pytest.raises(Refusal, match="a copy that the GM on line 3 makes"):
        table.without([2])


def test_cells_suit_a_deck_that_gs_scales():
    table = WireTable(layout(f"SY h=30; GW 1 11 0 -33 h 0 33 h .003; GS 0 0 .3048; {REST}"), FEET)
    after = typed(table, (0, 2, "-3.048 m"), (0, 3, "h+6in"), (0, SIZE, "14 awg"))
    assert after.layout.lines[1] == "GW 1 11 0 -10 h+0.5 0 33 h #14/ft"
    assert not after.layout.deck.problems


def test_an_end_is_joined_by_naming_another():
    table = WireTable(layout(DIPOLE), FEET)
    after = typed(table.of(table.with_rows_added(1)), (1, JOINS, "W1E2"))
    assert after.cell(0, JOINS + 1).text == "W2E1"


def test_a_drag_finds_the_variables_behind_an_end():
    before = layout(VEE)
    text = ends.with_ends_dragged(before, {End(1, 1): np.array([0, 4.572, 10 - 4.572])})
    assert text.split("\n")[1:] == before.lines[1:]
    assert text.startswith("SY leg=21.2132ft, apex=10, droop=45\n")


def test_height_and_frequency_go_through_the_variables():
    before = layout(VEE)
    assert whole.with_height_changed(before, 2) == before.deck.text.replace("apex=10", "apex=12")
    scaled = whole.with_frequency_scaled(before, 7.1)
    assert scaled.startswith("SY leg=33ft, apex=20, droop=40\n")
    assert impedance(scaled) == pytest.approx(impedance(before.deck.text), 1e-4)


def test_scaling_keeps_the_impedance_through_loads_and_lines():
    before = layout(f"{DIPOLE}; LD 0 1 3 3 5 1e-6 9e-11; TL 1 6 -1 0 300 2")
    scaled = whole.with_frequency_scaled(before, 3.6)
    assert impedance(scaled) == pytest.approx(impedance(before.deck.text), 1e-4)


def test_tubes_keep_their_lengths_when_the_variable_moves_the_tips():
    before = layout(DIPOLE)
    text = cutting.with_tubing(before, before.wires, [(1.0, 0.012), (0.0, 0.01)], centred=True)
    after = before.of(text.replace("half=5", "half=6"))
    assert [after.length(wire) for wire in after.wires] == pytest.approx([5, 2, 5])
    assert after.deck.runs[0].setup.structure.segments.radius[[0, -1]].tolist() == [0.01, 0.01]


def test_tapered_segments_double_from_the_end():
    before = layout(DIPOLE)
    after = before.of(cutting.with_tapered_segments(before, before.wires, 0.1, 0.5, (0,)))
    assert after.segments.length[:3] == pytest.approx([0.1, 0.2, 0.4], 1e-4)
    assert after.segments.length.max() <= 0.5


def test_a_stack_has_the_sources_and_loads_of_the_first():
    before = layout(f"{DIPOLE}; LD 4 1 2 2 10 20")
    run = before.of(shapes.with_stack(before, before.wires, 3, np.array([0, 0, 8.0]))).deck.runs[0]
    assert [source.segment for source in run.sources] == [5, 16, 27]
    assert [load.segments.tolist() for load in run.setup.loads] == [[1], [12], [23]]


def test_automatic_segments_keep_a_junction_along_a_wire():
    before = layout(f"GW 1 6 0 -3 0 0 3 0 .001; GW 2 2 0 -1 0 0 -1 2 .001; {REST}")
    after = before.of(whole.with_automatic_segments(before, 45))
    assert (after.wires[0].segments, after.is_free(End(1, 0))) == (15, False)


def test_loads_and_lines_change_card_as_their_values_need():
    loads, lines = (kind(layout(DIPOLE), FEET) for kind in (LoadTable, LineTable))
    values = [(0, 0, "Series"), (0, 5, "3.3"), (0, 6, "1 nF"), (0, 7, "200"), (0, 2, "22.73%")]
    after = typed(loads.of(loads.with_rows_added(1)), *values)
    assert "LQ 0 1 3 3 50 3.3e-06 1e-09 200" in after.layout.lines
    values = [(0, 3, "Short"), (0, 6, "12"), (0, 7, ".66"), (0, 8, "0.5"), (0, 0, "Crossed")]
    after = typed(lines.of(lines.with_rows_added(1)), *values)
    assert after.copied([0], range(9)) == "Crossed line\t1\t50\tShort\t\t50\t12\t0.66\t0.5\n"
    assert after.layout.deck.runs[0].networks[0].length == pytest.approx(12 * 0.3048)


def test_a_phase_may_be_a_symbol():
    after = typed(SourceTable(layout(f"SY p=90; {DIPOLE}"), FEET), (0, 4, "p"), (0, 3, "2"))
    assert "EX 0 1 6 0 2*cos(p) 2*sin(p)" in after.layout.lines
    assert after.cell(0, 4)[:3] == ("90", True, "p")


def test_a_nec5_deck_stays_one():
    before = layout("GW 1 10 0 -5 9 0 5 9 .001; GE 0; EX 0 1 5 2 1 0; FR 0 1 0 0 14.2")
    assert "EX 0 1 10 2 1 0" in typed(WireTable(before, FEET), (0, COUNT, "20")).layout.lines


def test_the_form_writes_ground_and_metal_into_a_deck_with_neither():
    before = layout(DIPOLE)
    after = before.of(conditions.with_ground(before, GroundKind.SOMMERFELD))
    after = after.of(conditions.with_metal(after, 5.8e7))
    assert after.lines[2:5] == ["GE 1", "LD 5 0 0 0 5.8e+07", "GN 2 0 0 0 13 0.005"]


@pytest.mark.parametrize(
    "cards",
    [
        VEE,
        "GW 1 11 0 0 0 0 0 3 .002; GE 1; GN 1; EX 0 1 1; FR 0 1 0 0 14.2",
        "GW 1 7 -3 -3 0 3 -3 0 .001; GR 1 4; GE 0; EX 0 1 4; FR 0 1 0 0 14.2",
    ],
    ids=["vee", "vertical", "loop"],
)
def test_trimming_finds_resonance(cards):
    trimmed = trim_to_resonance(layout(cards))
    assert abs(impedance(trimmed.text).imag) < 0.1
    assert trimmed.text.count("\n") == cards.count("; ") + 1


def test_trimming_says_when_it_cannot():
    with pytest.raises(Refusal, match="no resonance"):
        trim_to_resonance(layout(DIPOLE.replace("half=5", "half=.5")))


def test_a_value_for_all_the_uses_of_a_symbol_goes_to_the_symbol():
    before = layout(f"SY r=#14; GW 1 11 0 0 0 0 5 0 r; GW 2 9 0 0 0 0 -5 0 r; {REST}")
    table = WireTable(before, FEET)
    both = table.with_cells({(0, SIZE): "#12", (1, SIZE): "#12"})
    assert both == before.deck.text.replace("#14", "#12")
    assert table.with_cells({(0, SIZE): "#12"}) == before.deck.text.replace("5 0 r", "5 0 #12", 1)


def test_a_comment_that_names_the_soil_follows_it():
    before = layout(f"{DIPOLE}; GN 2 0 0 0 13 .005 ' average soil")
    text = conditions.with_ground(before, GroundKind.SOMMERFELD, SOILS["Poor"])
    assert text.endswith("GN 2 0 0 0 13 0.002 ' poor soil\n")
