"""Leeson's correction for stepped tubing."""

import numpy as np
import pytest

import boresight
from boresight.deck.convert import plain_nec2
from boresight.model.leeson import uniform_half
from support import deck, ohms, said

ON = "CM Boresight v1: leeson=on"
TUBES = "GW 1 8 0 -5.3 0 0 -2 0 .006; GW 2 9 0 -2 0 0 2 0 .016; GW 3 8 0 5.3 0 0 2 0 .006"
FED = "GE; EX 0 2 5; FR 0 1 0 0 14"


@pytest.mark.parametrize(
    ("lengths", "diameters", "published"),
    [
        ([50, 50], [0.8, 0.4], (95.70, 0.594)),
        ([150, 54], [1, 0.75], (201.45, 0.966)),
        ([20, 80, 108.5], [2.5, 1, 0.75], (201.63, 0.895)),
    ],
)
def test_the_substitutes_are_the_published_ones(lengths, diameters, published):
    length, radius = uniform_half(np.array(lengths, float), np.array(diameters) / 2)
    assert length == pytest.approx(published[0], rel=6e-4)
    assert 2 * radius == pytest.approx(published[1], rel=4e-3)


@pytest.mark.parametrize(
    "cards",
    [
        f"{TUBES}; {FED}",
        "GW 1 5 0 0 0 0 0 2 .016; GW 2 8 0 0 2 0 0 5.3 .006; GE 1; GN 1; EX 0 1 1; FR 0 1 0 0 14",
    ],
    ids=["free", "earthed"],
)
def test_it_brings_nec2_to_the_galerkin_solvers_reactance(cards):
    true = ohms(cards, "galerkin").imag
    assert abs(ohms(f"{ON}; {cards}").imag - true) < 1
    assert abs(ohms(cards).imag - true) > 10


def test_an_argument_overrides_the_setting_and_the_replaced_element_is_named():
    plain, corrected = f"{TUBES}; {FED}", f"{ON}; {TUBES}; {FED}"
    assert boresight.run(deck(plain), leeson=True).runs[0].impedance_ohm[0] == ohms(corrected)
    assert boresight.run(deck(corrected), leeson=False).runs[0].impedance_ohm[0] == ohms(plain)
    assert "element of tags 1-3" in said(corrected, "note")[0]


@pytest.mark.parametrize(
    "cards",
    [
        f"{TUBES.replace('0 5.3 0', '0 5.6 0')}; {FED}",
        f"{TUBES.replace('0 5.3 0', '1 5.15 0').replace('0 -5.3 0', '1 -5.15 0')}; {FED}",
        f"{TUBES}; GW 4 2 0 2 0 1 2 0 .006; {FED}",
        f"{TUBES}; {FED}; LD 4 1 4 4 0 50",
        f"{TUBES}; GE; EX 0 2 3; FR 0 1 0 0 14",
        f"{TUBES}; GE; EX 0 2 5; FR 0 1 0 0 21",
    ],
    ids=["lopsided", "bent", "branched", "loaded", "off centre", "off resonance"],
)
def test_an_element_that_does_not_qualify_is_left_as_drawn(cards):
    assert ohms(f"{ON}; {cards}") == ohms(cards)


def test_each_frequency_of_a_sweep_decides_for_itself():
    swept = deck(f"{ON}; {TUBES}; GE; EX 0 2 5; FR 0 2 0 0 7 7")
    low, high = swept.runs
    assert low.setup.structure is high.as_drawn().setup.structure is high.at(7).setup.structure
    assert low.at(14).setup.structure is high.setup.structure is not low.setup.structure
    before, after = (boresight.run(d).runs for d in (swept, boresight.parse(plain_nec2(swept))))
    assert [r.impedance_ohm[0] for r in after] == pytest.approx(
        [r.impedance_ohm[0] for r in before]
    )
