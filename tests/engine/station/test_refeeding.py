"""An antenna that is fed anew gives what solving the whole deck gives, and fills no matrix."""

import numpy as np
import pytest

import boresight
from boresight.execution.solved_wires import SolvedWires
from boresight.solver.solve import Solver
from support import SOIL, WIRE, deck

PAIR = f"{WIRE}; GW 2 11 .2 0 -.23 .2 0 .23 .001; GE 0"
CHAINS = (
    "CL -1 1 {} 50 3.3 .66 .01 .001; EX 0 -1 1 0 1 0",
    "ZP {} 0 0 0 0 0 2e-12 0 500; XF -1 2 {} 50 200; CL -1 2 -1 0 75 .1; EX 6 -1 2 0 0 2",
    "LN {} -1 1 2e-8 0 0 3e-12 100; CL -1 1 -1 7 300 .07 .8 .02; EX 0 -1 1 0 3 1",
    "EX 0 {} 0 1 0",
)
ANTENNAS = {
    "dipole": (f"{WIRE}; GE 0; LD 5 1 0 0 1e5", "1 6", ""),
    "over soil": (f"GW 1 11 -.24 0 .3 .24 0 .3 .001; GE 0; {SOIL}", "1 4", ""),
    "phasing line": (f"{PAIR}; TL 1 6 2 6 -300 .3", "1 6", ""),
    "two sources": (f"{PAIR}; LD 5 0 0 0 1e5; LD 4 2 3 3 20 9", "1 6", "; EX 6 2 6 0 .002 .001"),
    "swept": (f"{WIRE}; GE 0; FR 0 9 0 0 290 2", "1 6", ""),
}


@pytest.fixture
def solves(monkeypatch):
    """Counts the right-hand sides that are solved for."""
    counted, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *given: counted.append(1) or solve(*given))
    return counted


def figures(result):
    ports = [(p.voltage_v, p.current_a) for p in (*result.sources, *result.network_ports)]
    powers = result.input_power_w, result.structure_loss_w, result.network_loss_w
    return np.ravel(ports), result.currents_a, powers, result.patterns[0].e_theta.ravel()


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize("name", ANTENNAS)
def test_another_chain_gives_the_plain_answer_with_no_solve(name, solver, solves):
    wires, (antenna, place, others) = SolvedWires(), ANTENNAS[name]
    for index, chain in enumerate(CHAINS):
        cards = deck(f"{antenna}; {chain.format(place, place)}{others}; RP 0 2 2 0 30 10 40 50")
        plain = boresight.run(cards, solver).runs
        solves.clear()
        with wires.in_use():
            fed = boresight.run(cards, solver).runs
        assert bool(solves) == (index == 0)
        for ours, theirs in zip(fed, plain, strict=True):
            for one, other in zip(figures(ours), figures(theirs), strict=True):
                assert one == pytest.approx(other, abs=1e-4 * np.abs(other).max())


@pytest.mark.parametrize(
    "change",
    [
        (".24 .001", ".25 .001"),
        ("GE 0", "GE 0; LD 4 1 2 2 9 0"),
        ("GE 0", "GE 0; FR 0 1 0 0 280"),
        ("GE 0", "GE 0; EK"),
        ("GE 0", "GE 0; TL 1 2 1 9 50 1"),
        ("1 6 50", "1 5 50"),
    ],
)
def test_a_change_to_the_antenna_is_solved(change, solves):
    cards = f"{WIRE}; GE 0; CL -1 1 1 6 50 3; EX 0 -1 1 0 1 0"
    with SolvedWires().in_use():
        boresight.run(deck(cards))
        boresight.run(deck(cards.replace(*change)))
    assert len(solves) == 2


def test_the_verdict_on_another_chain_takes_no_solve(solves):
    cards = f"{WIRE}; GE 0; CL -1 1 1 6 50 3 .66 .01; EX 0 -1 1 0 1 0"
    longer = deck(cards.replace("50 3", "50 4.2"))
    plain = boresight.run(longer).verdict
    with SolvedWires().in_use():
        assert boresight.run(deck(cards)).verdict.status == "checked"
        solves.clear()
        assert boresight.run(longer).verdict.summary == plain.summary
    assert not solves
