"""Decks with a slip that is passed over with a warning."""

import pytest

from support import DIPOLE, WIRE, said


def test_a_band_that_is_never_solved_is_named():
    (warning,) = said(f"{DIPOLE}; FR 0 3 0 0 280 5; FR 0 1 0 0 300; XQ", "warning")
    assert warning.startswith("4: 280 to 290 MHz is never solved")
    assert not said(f"{DIPOLE}; FR 0 1 0 0 280; XQ; FR 0 1 0 0 300; XQ", "warning")
    assert not said(f"{DIPOLE}; FR 0 1 0 0 300; FR 0 1 0 0 300; XQ", "warning")


@pytest.mark.parametrize("card", ["LD 7 0 0 0 3.5 {}", "IS 0 0 0 0 3.5 0 {}"])
def test_insulation_of_metres_on_a_wire_of_millimetres_draws_a_warning(card):
    def warnings(radius):
        return said(f"{WIRE}; GE 0; {card.format(radius)}; EX 0 1 6", "warning")

    assert "radius of 1.6 m, on a wire of 1 mm" in warnings(1.6)[0]
    assert not warnings(0.0016)
