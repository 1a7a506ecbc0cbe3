import pytest

from support import DIPOLE, WIRE, deck, ohms, said


def test_only_the_first_request_runs_the_sweep():
    runs = deck(f"{DIPOLE}; FR 0 3 0 0 280 10; RP 0 1 1 1000 90; RP 0 1 1 1000 45").runs
    assert [(run.frequency_mhz, len(run.requests)) for run in runs] == [
        (280, 1),
        (290, 1),
        (300, 2),
    ]


def test_a_deck_with_no_request_is_solved_at_299_8_mhz():
    assert [run.frequency_mhz for run in deck(DIPOLE).runs] == [299.8]


def test_cards_in_a_row_add_up_and_a_later_group_replaces_them():
    runs = deck(f"{WIRE}; GE; EX 0 1 5; EX 0 1 7; XQ; EX 0 1 6; XQ").runs
    assert [[source.segment for source in run.sources] for run in runs] == [[4, 6], [5]]


def test_loads_that_other_cards_part_are_lost_with_a_warning():
    cards = f"{WIRE}; GE; LD 4 1 6 6 10; EX 0 1 6; LD 4 1 6 6 20"
    assert ohms(cards) == pytest.approx(ohms(DIPOLE) + 20)
    assert "5: this LD discards the LD on line 3" in said(cards, "warning")[0]


def test_a_change_after_the_last_solve_is_pointed_out():
    assert "no effect" in said(f"{DIPOLE}; XQ; LD 4 1 6 6 10", "warning")[0]


def test_copies_by_gx_take_the_loads_of_the_first_as_in_nec2():
    half, fed = "GW 1 11 0 -.2 -.25 0 .2 -.25 .001", "GE; EX 0 1 6; EX 0 2 6; LD 4 1 4 4 0 100"
    mirrored, copied = f"{half}; GX 1 001; {fed}", f"{half}; GM 1 1 0 0 0 0 0 .5; {fed}"
    assert ohms(mirrored) == pytest.approx(ohms(f"{copied}; LD 4 2 4 4 0 100"))
    assert "takes the loads of the first" in said(mirrored, "warning")[0]
    assert abs(ohms(mirrored) - ohms(copied)) > 1
