import shutil
import subprocess

import numpy as np
import pytest

import boresight
from boresight.deck.convert import plain_nec2
from support import DIPOLE, ROOT, SOIL, deck, solve

FANCY = (
    "SY h=.24, n=11; GW 1 n 0 0 0 0 0 h #20; GM 1 1 0 0 0 .25 0 0; GE 1; GN 3 0 0 0 13 .005; "
    "LD 7 0 0 0 3 1mm; LD 6 1 50% 50% 80 10nH 1pF; EX 6 1 1 0 1 0; EX 6 2 1 0 0 -1; "
    "RP 0 9 3 1000 0 0 10 90"
)


def assert_same(original):
    plain = boresight.parse(plain_nec2(original))
    assert plain.dialect == "NEC-2"
    for before, after in zip(boresight.run(original).runs, boresight.run(plain).runs, strict=True):
        currents = before.currents_a
        assert after.currents_a[: len(currents)] == pytest.approx(
            currents, abs=1e-4 * abs(currents).max(initial=0)
        )
        for one, other in zip(before.patterns, after.patterns, strict=True):
            assert np.maximum(other.total_dbi, -40) == pytest.approx(
                np.maximum(one.total_dbi, -40), abs=0.01
            )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/decks/cards").glob("*.nec")), ids=lambda p: p.stem
)
def test_each_card_survives(path):
    assert_same(boresight.load(path))


def test_4nec2_forms_become_plain_cards():
    assert_same(deck(FANCY))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_another_program_gets_the_same_currents(tmp_path):
    (tmp_path / "a.nec").write_text(plain_nec2(deck(FANCY)))
    subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=True)
    rows = (tmp_path / "a.out").read_text().partition("CURRENTS AND LOCATION")[2].split("\n")[5:27]
    theirs = [complex(*map(float, row.split()[6:8])) for row in rows]
    assert theirs == pytest.approx(solve(FANCY).currents_a, abs=2e-3)


def test_what_nec2_would_solve_wrongly_is_refused():
    with pytest.raises(boresight.DeckError, match="buried"):
        plain_nec2(deck(f"{DIPOLE}; {SOIL}"))


def test_a_sharp_resonance_survives_the_rounding_of_its_wires():
    helix = "GH 1 150 .31 2.71 .1 .1 .1 .1 .001; GM 0 0 -90 0 0 0 -1.35 10"
    original = deck(f"{helix}; GE; EX 0 1 75; FR 0 1 0 0 28.9")
    assert_same(original)
    assert max(map(len, plain_nec2(original).split("\n"))) <= 80


def test_a_nec5_deck_is_no_longer_one():
    original = deck("CM Written in NEC-5 format; GW 1 10 0 0 0 0 0 .5 .001; GE; EX 4 1 5 0 1")
    assert boresight.parse(plain_nec2(original)).dialect == "NEC-2"
