"""Decks with a slip that is passed over with a warning."""

import random

import pytest

from support import DIPOLE, SOIL, WIRE, deck, ohms, said, solve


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


REFLECTOR = "GW 2 10 .2 0 -.25 .2 0 .25 .001"
FEED = "GE; EX 0 1 6"


@pytest.mark.parametrize(
    ("slip", "meant", "warning"),
    [
        (
            f"{REFLECTOR}; GW 3 10 .2 0 .25 .2 0 -.25 .001; {FEED}",
            f"{REFLECTOR}; {FEED}",
            "overlaps",
        ),
        (f"{REFLECTOR}; GW 3 3 .2 0 -.1 .2 0 .17 .001; {FEED}", f"{REFLECTOR}; {FEED}", "overlaps"),
        (
            f"{REFLECTOR}; GW 3 4 .2 0 .18 .2 0 .34 .001; {FEED}",
            f"{REFLECTOR}; GW 3 1 .2 0 .25 .2 0 .26 .001; GW 3 2 .2 0 .26 .2 0 .34 .001; {FEED}",
            "overlaps",
        ),
        (
            "GW 2 11 0 0 -.24 0 0 .24 .001; GE; LD 5 0 0 0 1e5; EX 0 0 17",
            "GE; LD 5 0 0 0 1e5; EX 0 1 6",
            "overlaps",
        ),
        (f"GW 2 0 1 0 0 1 0 1 .001; {FEED}; LD 5 2 0 0 1e5", FEED, "no segments"),
        ("SY a-1=3, b=1/0, n=6; GE; EX 0 1 n", FEED, "nothing uses it"),
        (f"{FEED}; XQ; KH 0 0 0 0 0", FEED, "no run follows"),
        (f"{FEED}; XQ; FR", FEED, "no run follows"),
        (
            f"GW 2 9 .2 0 -.25 .2 0 .25 .003; {FEED}; LD 7 0 0 0 3 .002",
            f"GW 2 9 .2 0 -.25 .2 0 .25 .003; {FEED}; LD 7 1 0 0 3 .002",
            "tag 2 segment 1 and 8 more will be bare",
        ),
    ],
)
def test_a_slip_is_passed_over_with_a_warning(slip, meant, warning):
    assert ohms(f"{WIRE}; {slip}") == pytest.approx(ohms(f"{WIRE}; {meant}"))
    assert any(warning in one for one in said(f"{WIRE}; {slip}", "warning"))


def test_a_wire_on_the_axis_of_gr_is_solved_once():
    mast, radial = "GW 1 9 0 0 0 0 0 .24 .001", "GW 2 9 0 0 0 .24 0 0 .001"
    repeated = ohms(f"{mast}; {radial}; GR 10 4; GE; EX 0 1 1")
    assert repeated == pytest.approx(ohms(f"{radial}; GR 10 4; {mast}; GE; EX 0 1 1"))


def test_what_was_joined_to_a_dropped_copy_stays_joined():
    copy, branch = "GW 3 1 .2 0 0 .2 0 .125 .001", "GW 4 2 .2 0 .125 .3 0 .125 .001"
    structure = deck(f"{WIRE}; {REFLECTOR}; {copy}; {branch}; {FEED}").runs[0].setup.structure
    assert structure.free_ends.sum() == 5


def test_the_wires_of_a_close_line_are_not_taken_for_copies():
    line = "GW 2 2 1 0 0 1 0 .4 .0001; GW 3 2 1.001 0 0 1.001 0 .4 .0001"
    assert len(deck(f"{WIRE}; {line}; {FEED}").runs[0].setup.structure) == 15


@pytest.mark.parametrize("symbols", ["SY n=1/0", "SY n=6; SY n=6+", "SY m=1/0; SY n=m"])
def test_a_malformed_symbol_that_is_used_is_one_error(symbols):
    (error,) = said(f"{symbols}; {WIRE}; GE; EX 0 1 n")
    assert "SY" in error


def test_coupling_needs_no_source():
    model = f"{WIRE}; {REFLECTOR}; GE; CP 1 6 2 5"
    fed = solve(f"{model}; EX 0 2 5; XQ").couplings[0].gain_db
    assert solve(f"{model}; XQ").couplings[0].gain_db == pytest.approx(fed)


def test_the_ground_wave_says_that_it_ignores_a_second_ground():
    model = f"GW 1 9 0 0 1 0 0 9 .001; GE; {SOIL}; GD 0 0 0 0 81 5 100; EX 0 1 5; FR 0 1 0 0 7"
    warnings = said(f"{model}; RP 1 1 1 0 2 0 0 0 1000", "warning")
    assert any(one.startswith("7: RP 1 takes the first ground") for one in warnings)


@pytest.mark.parametrize("seed", range(20))
def test_wires_along_one_line_become_one_unbroken_wire(seed):
    chance = random.Random(seed)
    spans = [(-chance.randint(1, 9) / 40, chance.randint(1, 9) / 40) for _ in range(4)]
    ends = (span[:: chance.choice([1, -1])] for span in spans)
    wires = [f"GW 2 {chance.randint(1, 7)} 1 {a} 0 1 {b} 0 .0001" for a, b in ends]
    structure = deck("; ".join([WIRE, *wires, FEED])).runs[0].setup.structure
    merged = structure.segments.tag == 2
    reach = max(b for _, b in spans) - min(a for a, _ in spans)
    assert structure.segments.length[merged].sum() == pytest.approx(reach)
    assert structure.free_ends[merged].sum() == 2
