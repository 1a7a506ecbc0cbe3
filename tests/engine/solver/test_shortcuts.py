"""On random models, grounds, shifts and turns, every shortcut equals the plain route."""

from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, event, given
from hypothesis import strategies as st

import boresight
from boresight.geometry import symmetry
from boresight.ground.tables import SweptTables
from boresight.model.support import run_refusals
from boresight.solver import lu
from boresight.solver.solve import Solver, system_for
from support import SOIL, deck, ohms

SCREEN = "GN 0 24 0 0 13 .005 .4 .0005"
GROUNDS = ["GN -1", "GN 1", "GN 0 0 0 0 13 .005", SCREEN, SOIL, "GN 3 0 0 0 5 .001"]
COPIES = ["GR 10 2", "GR 10 3", "GR 10 6", "GX 10 100", "GX 10 010", "GX 10 110"]
LOADS = ["", "LD 5 0 0 0 1e6", "LD 4 1 3 3 40 90", "LD 7 1 0 0 3 .002"]


@dataclass
class Model:
    """A bent wire with copies, which is moved as a whole, and a stray wire."""

    wires: str
    move: str
    stray: str
    conditions: str
    solver: str

    def cards(self, moved=True, frequency="FR 0 1 0 0 299.8"):
        parts = [self.wires, self.stray, self.move * moved, "GE", self.conditions, frequency]
        return "; ".join(filter(None, [*parts, "EX 0 1 4"]))


def metres(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda cm: cm / 100)


@st.composite
def models(draw, grounds=GROUNDS):
    corner = f"{draw(metres(0.25, 0.35))} {draw(metres(0.1, 0.16))} {draw(metres(0.1, 0.5))}"
    tip = f"{draw(metres(0.45, 0.6))} {draw(metres(0.1, 0.2))} {draw(metres(0.1, 0.5))}"
    wires = f"GW 1 13 .05 .02 .2 {corner} .0005; GW 2 12 {corner} {tip} .0008"
    # Half of the time the axis stays put, where a screen has its hub.
    x, y = (draw(metres(-1, 1) | st.just(0)) for _ in range(2))
    turn = draw(st.sampled_from([0, 90, 180]) | st.integers(0, 359))
    ground = draw(st.sampled_from(grounds))
    solver = "nec2" if ground == SCREEN else draw(st.sampled_from(["nec2", "galerkin"]))
    return Model(
        f"{wires}; {draw(st.sampled_from(COPIES))}",
        f"GM 0 0 0 0 {turn} {x} {y} 0",
        draw(st.sampled_from(["", "GW 99 3 .1 .3 .7 .2 .3 .8 .001"])),
        "; ".join(filter(None, [ground, draw(st.sampled_from(LOADS))])),
        solver,
    )


def assert_same_currents(one, other, solver):
    wanted = other.distribution.segment_currents
    # Under Galerkin, the rule that integrates a pair of pieces may differ from its image's.
    tolerance = 1e-6 if solver == "nec2" else 2e-4
    assert abs(one.distribution.segment_currents - wanted).max() < tolerance * abs(wanted).max()


@given(models())
def test_symmetry_changes_nothing(model):
    run = deck(model.cards()).runs[0]
    assume(not any(run_refusals(run, model.solver)))
    system = system_for(run, model.solver, SweptTables())
    # These models are so small that a border would not be worth its while.
    with patch.object(
        symmetry, "solve_cost", lambda size, border, orbits, group: size / group + border / 9
    ):
        symmetric = Solver(system).solve(run)
    event(symmetric.route)
    assert_same_currents(symmetric, Solver(system, use_symmetry=False).solve(run), model.solver)


@given(models([SCREEN]))
def test_symmetry_keeps_to_the_hub_of_a_screen(model):
    test_symmetry_changes_nothing.hypothesis.inner_test(model)


def test_a_vertical_off_the_screen_is_not_the_mirror_of_one_on_it():
    wires = "GW 1 25 0 0 0 0 0 10.3 .005; GW 2 25 20 0 0 20 0 10.3 .005; GE 1"
    z = ohms(f"{wires}; GN 0 120 0 0 13 .005 10 .001; FR 0 1 0 0 7.1; EX 0 2 1")
    assert z == pytest.approx(309.12 - 866.67j, rel=0.005)  # nec2c


@given(models([ground for ground in GROUNDS if ground != SCREEN]))
def test_a_shift_and_a_turn_change_nothing(model):
    moved, still = (ohms(model.cards(moved), model.solver) for moved in (True, False))
    assert moved == pytest.approx(still, rel=1e-3)


@given(models())
def test_a_stored_structure_changes_nothing(model):
    ground, _, load = model.conditions.partition("; ")
    stored = f"{model.wires}; {model.move}; GE; {ground}; {load or 'LD -1'}; WG"
    whip = "GW 98 7 .02 .01 .6 .02 .01 1.07 .001"
    results = boresight.run(deck(f"{stored}; NX; GF; {whip}; GE; EX 0 98 4"), model.solver)
    (resumed,) = results.runs
    event(resumed.route)
    system = system_for(resumed.run, model.solver, SweptTables())
    assert_same_currents(
        resumed, Solver(system, use_symmetry=False).solve(resumed.run), model.solver
    )


@given(models())
def test_single_precision_changes_nothing(model):
    run = deck(model.cards()).runs[0]
    system = system_for(run, model.solver, SweptTables())
    double = Solver(system, use_symmetry=False).solve(run)
    with patch.object(lu, "_LEAST_SINGLE_SIZE", -1000):
        assert_same_currents(Solver(system, use_symmetry=False).solve(run), double, "nec2")


@given(models([SOIL]), st.integers(0, 11))
def test_a_sweep_equals_its_frequencies_alone(model, index):
    swept = boresight.run(deck(model.cards(frequency="FR 0 12 0 0 280 3")), model.solver).runs[
        index
    ]
    alone = ohms(model.cards(frequency=f"FR 0 1 0 0 {swept.frequency_mhz}"), model.solver)
    assert swept.impedance_ohm[0] == pytest.approx(alone, rel=1e-3)


def test_an_empty_matrix_does_not_reach_lapack(capfd):
    factors = lu.Factors.of(np.zeros((0, 0), complex, order="F"))
    assert factors.solve(np.zeros((0, 1), complex)).shape == (0, 1)
    assert capfd.readouterr() == ("", "")
