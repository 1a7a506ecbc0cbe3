import pytest

import boresight
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.deck import editing
from boresight.deck.templates import TEMPLATES, template
from support import DIPOLE, WIRE, deck, ohms, text


@pytest.mark.parametrize(
    ("line", "index", "value", "changed"),
    [
        ("GW  1\t11 0 0 -h ' keep 11", 1, "21", "GW  1\t21 0 0 -h ' keep 11"),
        ("EX 0,1,6 ' feed", 4, "2", "EX 0,1,6,0,2 ' feed"),
        ("EX 0,1,6,,0,1.", 4, "2", "EX 0,1,6,,0,2"),
        ("EX  0    1    6        1.", 4, "2.5", "EX 0 1 6 0 2.5"),
        ("GW1,11", 0, "tag", "GW tag,11"),
        ("FR 0 1 0 0 14", 4, "f + 1", "FR 0 1 0 0 f+1"),
    ],
)
def test_only_that_field_is_rewritten(line, index, value, changed):
    assert editing.with_field(line, index, value) == changed


def test_only_the_values_of_symbols_change():
    before = "CM a=1\nSY a = 1.0,  B=2, c=a*B ' a=3\nSY a=a*2\n"
    after = editing.with_symbols(before, {"A": 10.25, "b": -3})
    assert after == "CM a=1\nSY a = 10.25,  B=-3, c=a*B ' a=3\nSY a=a*2\n"
    with pytest.raises(boresight.DeckError, match="this deck has a, B"):
        editing.with_symbols(before, {"c": 1})


@pytest.mark.parametrize(("column", "part"), [(13, "-size"), (24, "size*mm")])
def test_making_a_variable_keeps_the_model(column, part):
    before = deck("GW 1 11 0 0 -.24 0 0 .24 1mm; GE; EX 0 1 6")
    after = editing.with_variable(before, 1, column + (column > 20), "size")
    assert part in after.split()
    assert ohms(after) == ohms(DIPOLE)


def test_a_new_card_joins_its_group():
    before = deck(f"{WIRE}; GE; LD 4 1 6 6 10; EX 0 1 6; XQ")
    after, line = editing.with_card_on(before, before.models[0].structure, "LD", 5)
    assert line == 4
    assert ohms(after) == pytest.approx(ohms(DIPOLE) + 60)


def test_the_voltage_for_a_power_goes_into_the_ex_card():
    before = boresight.parse(text(DIPOLE))
    volts = boresight.run(before, power=1000).runs[0].sources[0].voltage_v
    after = before.with_text(editing.with_source_values(before, {before.runs[0].sources[0]: volts}))
    assert boresight.run(after).runs[0].input_power_w == pytest.approx(1000, rel=1e-6)


BEAMS = {  # theta, and phi where it matters
    "Dipole": (90, 0),
    "Inverted V": (59, 0),
    "Vertical on radials": (66, None),
    "Yagi": (90, 0),
    "Quad loop": (90, 0),
    "Helix": (0, None),
}


@pytest.mark.parametrize("mhz", [3.6, 14.2, 145])
@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_is_matched_and_beams_as_it_should(name, mhz):
    made = boresight.parse(template(name, mhz))
    results = boresight.run(made)
    peak, (theta, phi) = beam(results.runs[0]), BEAMS[name]
    assert [problem.severity for problem in results.problems] == ["note"]
    assert results.verdict.status == "checked"
    assert swr(results.runs[0].impedance_ohm[0], made.reference_ohms) < 1.4
    assert peak.theta_deg == pytest.approx(theta, abs=4)
    assert phi is None or peak.phi_deg == phi
