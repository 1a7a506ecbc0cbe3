"""The comment line that holds a deck's own settings."""

import pytest

import boresight
from boresight.deck.dialect import Dialect
from boresight.deck.settings import Settings, with_settings
from support import DIPOLE, SOIL, deck, said, solve, text

GALERKIN = "CM Boresight v1: solver=galerkin"


def test_version_1_of_the_line_is_read():
    read = deck(f"CM A; CM Boresight v1: solver=nec2 leeson=on dialect=NEC-4 units=ft; {DIPOLE}")
    assert read.settings == Settings("nec2", True, Dialect.NEC4, "ft")
    assert (read.dialect, read.models[0].comments, read.problems) == (Dialect.NEC4, ("A",), ())


@pytest.mark.parametrize("head", ["", "CM A; ", "CM A; CE; ", "' note; CM A; CE B; "])
def test_settings_are_added_changed_and_removed_without_touching_other_lines(head):
    before = text(head + DIPOLE)
    after = with_settings(with_settings(before, leeson=True, units="in"), units="mm")
    assert boresight.parse(after).settings == Settings(leeson=True, units="mm")
    assert [line for line in after.split("\n") if "Boresight" not in line] == before.split("\n")
    assert with_settings(after, leeson=False, units=None) == before


def test_what_is_not_understood_is_kept_with_a_warning():
    cards = f"CM Boresight v1: colour=red solver=fast; {DIPOLE}"
    assert ["is ignored" in warning for warning in said(cards, "warning")] == [True, True]
    assert "colour=red solver=fast units=m\n" in with_settings(text(cards), units="m")
    with pytest.raises(boresight.DeckError, match="units must be one of"):
        with_settings("", units="furlongs")


def test_the_decks_solver_is_used_unless_an_argument_overrides_it():
    assert solve(f"{GALERKIN}; {DIPOLE}").solver == "galerkin"
    assert solve(f"{GALERKIN}; {DIPOLE}", "nec2").solver == "nec2"


def test_an_argument_overrides_the_decks_dialect_through_edits():
    cards = f"CM Boresight v1: dialect=nec4; {DIPOLE}"
    assert deck(cards, dialect="4nec2").with_text(text(cards)).dialect == Dialect.FOUR_NEC2
    assert deck(cards).with_text(text(DIPOLE)).dialect == Dialect.NEC2


def test_a_wire_that_ends_on_soil_falls_back_to_nec2_with_a_warning():
    cards = f"{GALERKIN}; GW 1 9 0 0 0 0 0 .25 .001; GE 1; {SOIL}; EX 0 1 1"
    assert solve(cards).solver == "nec2"
    assert any("NEC-2's method is used" in warning for warning in said(cards, "warning"))
