import random
import re

import numpy as np
import pytest

import boresight
from boresight import limits
from support import DIPOLE, ROOT, SOIL, WIRE, deck, said, solve, text


def test_all_errors_come_at_once_with_their_lines():
    found = said(f"{WIRE}; GW 2 5 0 0 0 0 0 0 .001; GE; ZZ 1 2; EX 0 1 99; FR 0 1 0 0 -3")
    assert [line.split(":")[0] for line in found] == ["2", "4", "6"]
    assert "'ZZ' is not a card" in found[1]


def test_a_renumbered_tag_is_traced_to_its_gm():
    found = said(f"{WIRE}; GM 4 0 0 0 0 0 0 1; GE; EX 0 1 6")
    assert found == ["4: EX names tag 1, but the GM on line 2 renumbered it; the tags are 5"]


@pytest.mark.parametrize(
    ("cards", "warning"),
    [
        ("GW 1 3 0 0 -.24 0 0 .24 .001; GE; EX 0 1 2", "longer than 0.1 wavelength"),
        ("GA 1 8 1e-5 0 360 1e-7; GE; LD 4 1 1 1 1; EX 0 1 1", "round-off"),
        (f"{DIPOLE}; FR 0 1 0 0 1", "shorter than 0.001 wavelength"),
        ("GW 1 11 0 0 -.24 0 0 .24 .03; GE; EX 0 1 6", "too short to trust"),
        (f"{WIRE}; GW 2 5 0 0 .2405 .2 0 .24 .001; GE; EX 0 1 6", "nearly meets"),
        (f"{WIRE}; GW 2 5 -.1 0 .01 .1 0 .01 .001; GE; EX 0 1 6", "crosses"),
        (f"{WIRE}; GW 2 3 0 0 .1 0 0 .2 .001; GE; EX 0 1 6", "overlaps"),
        (f"{WIRE}; GW 2 5 0 0 .24 0 0 .48 .004; GE; EX 0 1 6", "twice as thick"),
        (f"{WIRE}; GW 2 1 0 0 .24 0 0 .248 .001; GE; EX 0 1 6", "5 times as long"),
        (f"{WIRE}; GE; EX 0 1 1", "free end"),
        ("GW 1 9 0 0 0 0 0 .24 .001; GE 0; GN 1; EX 0 1 1", "use GE 1"),
        (f"GW 1 9 0 0 0 0 0 .24 .001; GE 1; {SOIL}; EX 0 1 1", "ends on real ground"),
        ("GW 1 9 0 0 0 0 0 .24 .001; GE 1; EX 0 1 1", "this run has no ground"),
        (f"{DIPOLE}; RP 1 1 1 0 0 0 0 0 .5", "under a wavelength"),
        ("GW 1 9 0 0 0 0 0 .24 .001; GE 1; GN 1; EX 0 1 1; NE 0 1 1 1 1 1 -1", "below the ground"),
    ],
)
def test_a_doubtful_model_is_warned_of_and_still_solved(cards, warning):
    assert any(warning in line for line in said(cards, "warning"))
    assert np.isfinite(solve(cards).impedance_ohm).all()


def test_gains_that_are_not_an_antennas_are_explained_once():
    sweep = f"{WIRE}; GE; FR 0 3 0 0 290 10"
    (warning,) = said(f"{sweep}; EX 4 0 0 0 .5 0 0 90 0 1", "warning")
    assert warning.startswith("4: under EX 4, gains are not the antenna's")
    (note,) = said(f"{sweep}; EX 1 2 1 0 60 0 0 30", "note")
    assert "cross-section" in note


def test_wires_that_share_an_end_at_a_sharp_angle_do_not_cross():
    assert not said(
        "GW 1 9 0 0 0 .4 0 0 .0005; GW 2 9 0 0 0 .4 .04 0 .0005; GE; EX 0 1 5", "warning"
    )


def test_a_badly_conditioned_matrix_is_warned_of():
    speck = deck("GA 1 8 .00004 0 360 1e-6; GE; LD 4 1 1 1 .001; EX 0 1 1")
    assert "badly conditioned" in boresight.run(speck).solver_problems[0].message


def test_a_grid_gives_a_few_lines():
    grid = "GW 1 30 0 0 0 0 3 0 .02; GM 1 30 0 0 0 .1 0 0; GE; EX 0 1 5"
    assert 0 < len(said(grid, "warning")) <= 3


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        (f"{DIPOLE}; EX 6 -1 1 0 1; NT 1 3 -1 1 0 0 0 0 0 0", "singular"),
        (f"{DIPOLE}; LD 4 1 6 6 -500", "input power"),
    ],
)
def test_an_unphysical_solution_is_explained_and_not_returned(cards, cause):
    with pytest.raises(boresight.DeckError, match=cause):
        solve(cards)


@pytest.mark.parametrize(
    "cards",
    [
        f"{WIRE}; GR 1 1000000000; GE; EX 0 1 6",
        f"{WIRE}; {'GM 1 99 0 0 0 1 0 0; ' * 5}GE; EX 0 1 6",
        "GW 1 1e9 0 0 0 0 0 1 .001; GE; EX 0 1 6",
        f"{DIPOLE}; FR 0 1e8 0 0 1 1",
        f"{DIPOLE}; RP 0 1e6 1e6 1000",
        f"{DIPOLE}; NE 0 1e4 1e4 1e4",
    ],
)
def test_past_a_limit_a_deck_is_refused(cards):
    assert "limit" in said(cards)[0]


def test_a_matrix_that_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 1e8)
    with pytest.raises(boresight.DeckError, match="GB of memory"):
        solve("GH 1 9000 .1 90 .1 .1 .1 .1 .001; GE; EX 0 1 6")


@pytest.mark.parametrize(
    ("cards", "what"),
    [
        ("RP 0 3000 3000 1000", "4: the pattern"),
        ("RP 1 2000 2000 0 0 0 1 1 1000", "4: the ground wave"),
        ("NE 0 200 200 200 1 1 1 1 1 1", "4: the near field"),
        ("FR 0 400 0 0 300 .1; RP 0 181 361 1000", "5: holding the results"),
    ],
)
def test_fields_that_memory_cannot_hold_are_refused_before_solving(monkeypatch, cards, what):
    monkeypatch.setattr(limits, "free_memory", lambda: 1e9)
    (found,) = said(f"{DIPOLE}; {cards}")
    assert found.startswith(f"{what} needs")


def test_mutated_decks_give_finite_results_or_diagnostics():
    rng, solved = random.Random(7), 0
    sources = [path.read_text() for path in sorted((ROOT / "tests/decks/cards").glob("*.nec"))]
    tokens = [
        "0",
        "-1",
        "1",
        "2",
        "7",
        ".001",
        "1e-9",
        "1e12",
        "",
        "x",
        ",",
        "(",
        "50%",
        "\n",
        "GE",
    ]
    for _ in range(400):
        words = re.split(r"([ \n])", rng.choice(sources))
        for _ in range(rng.randint(1, 3)):
            words[rng.randrange(len(words))] = rng.choice(tokens)
        try:
            results = boresight.run(boresight.parse("".join(words)))
        except boresight.DeckError as error:
            assert all(problem.message and problem.line > 0 for problem in error.problems)
            continue
        solved += 1
        assert not re.search(r"(?i)\b(nan|inf)\b", boresight.report(results))
        assert all(problem.severity != "error" for problem in results.problems)
    assert solved > 50


def test_an_empty_deck_says_what_it_needs():
    assert "no wires" in boresight.parse(text("")).problems[0].message
    assert "add a source" in deck(f"{WIRE}; GE").problems[0].message
