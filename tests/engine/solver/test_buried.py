import math

import numpy as np
import pytest

import boresight
from boresight.analysis.sweeps import port_admittances
from boresight.fields.near_field import field_at
from boresight.ground.tables import SweptTables
from boresight.solver.solve import system_for
from support import SOIL, deck, ohms, said, solve

AT_7 = "FR 0 1 0 0 7"
CROSSING = f"GW 1 21 -1 .5 -2 2 -1 8 .002; GW 2 9 3 0 -.5 6 2 -1 .004; GE; {SOIL}; {AT_7}"


@pytest.mark.parametrize("shift", [0, 3.3, -30])
def test_soil_that_is_air_gives_the_free_space_answer(shift):
    wire = (
        f"GW 1 21 -3 0 {shift - 9.5} 3 1 {shift + 9.5} .005; GE; {AT_7}; EX 0 1 14; "
        "RP 0 3 2 1000 20 0 30 70"
    )
    buried, free = solve(wire.replace("GE;", "GE; GN 2 0 0 0 1 0;")), solve(wire, "galerkin")
    assert buried.solver == "galerkin"
    assert buried.impedance_ohm == pytest.approx(free.impedance_ohm, rel=2e-3)
    assert buried.patterns[0].e_theta == pytest.approx(free.patterns[0].e_theta, rel=5e-3)


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
def test_huge_conductivity_gives_perfect_ground(solver):
    model = f"GW 1 21 0 0 1 12 9 14 .002; GE; {AT_7}; EX 0 1 11"
    assert ohms(f"{model}; GN 2 0 0 0 1 1e7", solver) == pytest.approx(
        ohms(f"{model}; GN 1", solver), rel=1e-3
    )


def test_deep_burial_gives_the_endless_lossy_medium():
    model = f"GW 1 11 0 0 -40 2 0 -37 .002; GE; {AT_7}; EX 0 1 6"
    assert ohms(f"{model}; {SOIL}") == pytest.approx(ohms(f"{model}; UM 0 0 0 0 13 .005"), rel=1e-3)


def test_a_rod_has_its_low_frequency_resistance():
    # The mast is tall so that its current returns from afar, as the formula assumes.
    z = ohms(
        f"GW 1 10 0 0 -2 0 0 0 .005; GW 2 100 0 0 0 0 0 400 .005; GE; {SOIL}; FR 0 1 0 0 .001; "
        "EX 0 2 1"
    )
    assert z.real == pytest.approx(
        (math.log(4 * 2 / 0.005) - 1) / (2 * math.pi * 0.005 * 2), rel=0.025
    )


def test_a_port_in_air_and_one_in_soil_are_reciprocal():
    run = deck(f"{CROSSING}; EX 0 1 15; EX 0 2 5").runs[0]
    system = system_for(run, "auto", SweptTables())
    # In two strips, since the whole matrix at once is made from one of its triangles.
    every = np.arange(system.size)
    matrix = np.vstack([system.block(rows, every) for rows in np.array_split(every, 2)])
    assert abs(system.block(every, every) - matrix).max() < 1e-4 * abs(matrix).max()
    drives = system.gap_drives(run.ports)
    mutual = drives.T @ np.linalg.solve(matrix, drives)
    assert mutual[0, 1] == pytest.approx(mutual[1, 0], rel=1e-3)
    centres = port_admittances(run, [7])[0]
    assert centres[0, 1] == pytest.approx(centres[1, 0], rel=0.01)


def test_fields_meet_the_boundary_conditions_at_the_surface():
    result = solve(f"{CROSSING}; EX 0 1 15")
    places = np.array([[1.0, 1, 0], [4, -2, 0], [30, 20, 0]])
    points, currents = np.concatenate([places, places - [0, 0, 1e-6]]), result.distribution.currents
    above, below = np.split(field_at(currents, points), 2)
    contrast = result.run.setup.ground.soil.complex_permittivity(result.run.setup.k)
    for one, other in (
        (above, below * [1, 1, contrast]),
        np.split(field_at(currents, points, True), 2),
    ):
        assert (abs(one - other).max(axis=1) < 2e-3 * abs(one).max(axis=1)).all()


def test_the_far_field_of_buried_wires_is_their_field_far_away():
    result = solve(
        f"{CROSSING}; EX 0 2 5; RP 0 1 1 1000 45 30 0 0 14142.136; RP 1 1 1 0 1e4 30 0 0 1e4"
    )
    assert result.ground_waves[0].e_theta == pytest.approx(result.patterns[0].e_theta, rel=0.02)
    assert result.ground_waves[0].e_phi == pytest.approx(result.patterns[0].e_phi, rel=0.02)


def test_with_all_wires_in_air_the_solvers_agree():
    model = f"GW 1 61 -10 0 2 10 0 3 .001; GE; {SOIL}; {AT_7}; EX 0 1 31; RP 0 1 1 1000 30 90"
    one, other = solve(model, "nec2"), solve(model, "galerkin")
    assert one.impedance_ohm == pytest.approx(other.impedance_ohm, rel=0.01)
    assert one.patterns[0].total_dbi == pytest.approx(other.patterns[0].total_dbi, abs=0.02)


def test_the_answer_does_not_depend_on_where_the_deck_splits_a_crossing_wire():
    rest = f"GE; {SOIL}; {AT_7}; EX 0 2 3"
    top = "GW 2 19 0 0 1 0 0 10 .002"
    split = ohms(f"GW 1 4 -2 0 -1 -1 0 0 .002; GW 1 4 -1 0 0 0 0 1 .002; {top}; {rest}")
    assert ohms(f"GW 1 7 -2 0 -1 0 0 1 .002; {top}; {rest}") == pytest.approx(split, rel=0.005)


def test_a_lossless_medium_scales_the_wavelength_and_the_impedance():
    model = "GW 1 11 0 0 -.24 0 0 .24 .001; GE; EX 0 1 6"
    dense = deck(f"{model}; UM 0 0 0 0 4 0; FR 0 1 0 0 149.9")
    assert boresight.run(dense).runs[0].impedance_ohm[0] == pytest.approx(
        ohms(model, "galerkin") / 2
    )
    assert boresight.average_gain_test(dense).agt == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("cards", "solver", "name"),
    [
        (f"{CROSSING}; EX 0 1 15", "nec2", "use the Galerkin solver"),
        (f"SP 0 0 0 0 20 90 0 1; {CROSSING}; EX 0 1 15", "auto", "surface patches"),
        (f"GW 1 5 9 0 0 12 0 0 .001; GE; {SOIL}; EX 0 1 3", "nec2", "lies on the soil"),
        ("GW 1 5 9 0 0 12 0 0 .001; GE; GN 1; EX 0 1 3", "auto", "lies in the surface"),
        (f"GW 3 5 9 0 0 9 0 3 .001; {CROSSING}; EX 0 1 15", "auto", "ends on the ground"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(cards, solver, name):
    assert name in said(cards, solver=solver)[0]


def test_a_source_in_the_soil_is_warned_of():
    assert "depends on the gap" in said(f"{CROSSING}; EX 0 2 5", "warning")[0]
