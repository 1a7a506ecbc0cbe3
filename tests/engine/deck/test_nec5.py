"""NEC-5's dialect."""

import pytest

import boresight
from support import deck, ohms, said, solve

WIRE = "GW 1 10 0 0 1 0 .5 1 .0001; GE 0,-1"
MARK = "CM Written in NEC-5 format."


@pytest.mark.parametrize(
    ("source", "y"),
    [
        ("EX 4 1 4 0 1", 0.2),
        ("EX 0 1 4 2", 0.2),
        ("EX 0 1 -4", 0.15),
        (f"{MARK}; EX 0 1 4 1", 0.15),
    ],
)
def test_a_source_is_at_the_node_that_it_names(source, y):
    result = solve(f"{WIRE}; {source}")
    assert (deck(f"{WIRE}; {source}").dialect, result.solver) == ("NEC-5", "galerkin")
    assert result.sources[0].position_m == pytest.approx((0, y, 1))


def test_a_deck_with_no_sign_is_nec5_only_if_that_is_chosen():
    cards = f"{WIRE}; EX 0 1 5 1"
    assert solve(cards).sources[0].position_m[1] == pytest.approx(0.225)
    chosen = boresight.run(deck(cards, dialect="nec5")).runs[0]
    assert chosen.sources[0].position_m[1] == pytest.approx(0.2)


@pytest.mark.parametrize("ground", ["GD 0 0 0 0 13 .005", "GN 0 0 0 0 13 .005 1 0 NOFILE"])
def test_a_hint_draws_a_warning(ground):
    assert any("NEC-5" in one for one in said(f"{WIRE}; {ground}; EX 0 1 5", "warning"))


def test_ex_4_gives_amperes_and_two_voltages_add():
    assert solve(f"{WIRE}; EX 4 1 5 0 0 2").sources[0].current_a == 2j
    assert solve(f"{WIRE}; EX 0 1 5 2 1; EX 0 1 5 2 2").sources[0].voltage_v == 3


def test_ports_at_one_node_are_parallel_on_one_side_and_in_series_on_both():
    fed = f"{WIRE}; EX 4 1 5 0 1"
    bare = ohms(fed)
    assert ohms(f"{fed}; NT 1 5 1 10 .01") == pytest.approx(1 / (1 / bare + 0.01), rel=1e-3)
    assert ohms(f"{fed}; NT 1 -6 1 10 .01") == pytest.approx(bare + 100, rel=1e-3)
    assert ohms(f"{fed}; LD 4 1 5 2 100") == pytest.approx(bare + 100)


@pytest.mark.parametrize(
    ("cards", "kind"),
    [
        ("GN 0 0 0 0 13 .005 1 0", "Sommerfeld ground"),
        ("GN 1; GD 0 0 0 0 13 .005 1 0", "MININEC ground"),
        ("GN 1; GD -1", "free space"),
    ],
)
def test_the_last_ground_card_holds(cards, kind):
    ground = deck(f"{WIRE}; {cards}; EX 4 1 5 0 1").runs[0].setup.ground
    assert (ground.kind, ground.cliff) == (kind, None)


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        (f"{WIRE}; EX 4 1 10 0 1", "free end"),
        (f"{WIRE}; LD 4 1 3 7 50; EX 4 1 5 0 1", "which end"),
        (f"{WIRE}; GN 0 0 0 0 13 .005 5 0; EX 4 1 5 0 1", "magnetic soil"),
        (f"SP 0 0 1 1 1 0 0 .01; {WIRE}; EX 4 1 5 0 1", "surfaces"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(cards, cause):
    assert cause in said(cards)[0]
