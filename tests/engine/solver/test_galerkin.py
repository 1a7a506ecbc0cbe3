"""The Galerkin solver gives the true answer, however the deck is segmented."""

import cmath
import math

import numpy as np
import pytest

import boresight
from boresight.constants import EPS0, ETA, MU0
from boresight.ground.tables import SweptTables
from boresight.model.places import SegmentEnd
from boresight.solver.galerkin.division import Meshing
from boresight.solver.galerkin.system import Galerkin
from boresight.solver.solve import Solver
from support import SOIL, deck, ohms, said, solve

AT_7 = "FR 0 1 0 0 7.1"


def thick_yagi(segments):
    """The Yagi of 1.2 wavelengths from NBS Technical Note 688."""
    elements = zip(
        (-0.2, 0, 0.25, 0.5, 0.75, 1), (0.241, 0.23, 0.214, 0.21, 0.21, 0.214), strict=True
    )
    wires = (
        f"GW {n} {segments} {x} -{y} 0 {x} {y} 0 .00425" for n, (x, y) in enumerate(elements, 1)
    )
    return f"{'; '.join(wires)}; GE; EX 0 2 {segments // 2 + 1}"


def with_fineness(cards, fineness):
    run = deck(cards).runs[0]
    system = Galerkin(run.setup, SweptTables(), run.ports, Meshing(fineness))
    return Solver(system).solve(run).sources[0].impedance_ohm


@pytest.mark.parametrize("segments", [3, 7, 13, 17, 41, 101])
def test_a_thick_yagi_has_one_answer(segments):
    # The limit of momwire 0.84.3 with its exact kernel.
    assert ohms(thick_yagi(segments), "galerkin") == pytest.approx(18.5 + 19.6j, rel=0.02)


@pytest.mark.parametrize("segments", [1, 3, 5, 11, 31])
def test_a_coarse_dipole_equals_a_fine_one(segments):
    def dipole(n):
        return ohms(
            f"GW 1 {n} 0 -10.2 0 0 10.2 0 .001; GE; {AT_7}; EX 0 1 {n // 2 + 1}", "galerkin"
        )

    assert dipole(segments) == pytest.approx(dipole(101), abs=0.7)


@pytest.mark.parametrize("segments", [4, 9, 14, 30])
def test_close_wires_need_not_have_their_segments_in_line(segments):
    wires = f"GW 1 41 -10.2 0 0 10.2 0 0 .001; GW 2 {segments} -5.05 0 .03 5.05 0 .03 .001"
    z = ohms(f"{wires}; GE; FR 0 1 0 0 14.2; EX 0 1 21", "galerkin")
    assert z == pytest.approx(44.8 - 82.4j, rel=0.02)  # momwire 0.84.3, refined


@pytest.mark.parametrize(
    "cards",
    [
        thick_yagi(5),
        "GW 1 3 0 0 -.1 0 0 .1 .01; GW 2 2 0 0 .1 0 0 .25 .001; GW 3 2 0 0 -.1 0 0 -.25 .001; "
        "GE; EX 0 1 2",
        "GW 1 3 0 0 0 0 0 .1 .001; GW 2 1 0 0 .1 .1 0 .1 .001; GW 3 1 0 0 .1 .08 .01 .1 .001; "
        "GE 1; GN 1; EX 0 1 1",
        f"GW 1 3 0 0 .002 10 0 .002 .001; GR 0 3; GW 2 9 0 0 .002 0 0 10 .001; GE; {SOIL}; "
        f"{AT_7}; EX 0 2 1",
    ],
)
def test_a_much_finer_mesh_changes_little(cards):
    assert with_fineness(cards, 1) == pytest.approx(with_fineness(cards, 4), rel=0.02)


def test_a_long_source_segment_keeps_the_power_balance():
    coarse = deck(f"GW 1 3 -31.2 0 0 31.2 0 0 .001; GE; {AT_7}; EX 0 1 2")
    assert boresight.average_gain_test(coarse, solver="galerkin").agt == pytest.approx(1, abs=0.01)


def test_a_two_wire_line_has_its_characteristic_impedance():
    def reactance(length):
        ends = f"GW 1 1 0 0 0 0 0 .02 .001; GW 4 1 {length} 0 0 {length} 0 .02 .001"
        sides = f"GW 2 3 0 0 0 {length} 0 0 .001; GW 3 7 0 0 .02 {length} 0 .02 .001"
        return ohms(f"{ends}; {sides}; GE; FR 0 1 0 0 14.99; EX 0 1 1", "galerkin").imag

    assert reactance(2.5) == pytest.approx(ETA / math.pi * math.acosh(10), rel=0.015)


def test_a_gap_at_a_node_equals_one_at_a_segments_centre():
    setup = deck(f"GW 1 20 0 -10.2 0 0 10.2 0 .001; GE; {AT_7}; EX 0 1 1").runs[0].setup
    gaps = [SegmentEnd(9, 1), SegmentEnd(10, 0)]
    system = Galerkin(setup, SweptTables(), gaps)
    every = np.arange(system.size)
    currents = np.linalg.solve(system.block(every, every), system.gap_drives(gaps))
    centred = ohms(f"GW 1 41 0 -10.2 0 0 10.2 0 .001; GE; {AT_7}; EX 0 1 21", "galerkin")
    assert 1 / system.gap_currents(gaps, currents) == pytest.approx(
        np.full((2, 2), centred), rel=0.005
    )


@pytest.mark.parametrize("coat", ["IS 0 0 0 0 3.5 0 .002", "LD 7 0 0 0 3.5 .002"])
def test_a_coat_adds_capacitance_and_no_inductance(coat):
    loop = f"GA 1 12 .5 0 360 .0008; GE; {AT_7}; EX 0 1 1"
    assert ohms(f"{loop}; {coat}", "galerkin") == pytest.approx(ohms(loop, "galerkin"), rel=0.005)
    whip = f"GW 1 21 0 0 -2 0 0 2 .0008; GE; {AT_7}; EX 0 1 11"
    lowered = (1 - 1 / 3.5) * math.log(2.5) / (math.log(2 / 0.0008) - 1)
    assert ohms(f"{whip}; {coat}", "galerkin").imag == pytest.approx(
        ohms(whip, "galerkin").imag * (1 - lowered), rel=0.015
    )


def test_a_lossy_coat_takes_the_power_that_is_not_radiated():
    result = solve(
        f"GW 1 81 0 0 -4 0 0 4 .001; GE; IS 0 0 0 0 3 1e-4 .004; {AT_7}; EX 0 1 41; "
        "RP 0 91 2 1002 0 0 2 360",
        "galerkin",
    )
    assert result.efficiency_percent < 80
    assert result.patterns[0].average_gain == pytest.approx(
        result.efficiency_percent / 100, rel=0.01
    )


def test_an_insulated_wire_in_the_soil_is_a_coaxial_line():
    a, b, permittivity, half, omega = 0.001, 0.003, 2.3, 8, 2e6 * math.pi * 2
    z = ohms(
        f"GW 1 81 -{half} 0 -5 {half} 0 -5 {a}; GE; GN 2 0 0 0 20 1; FR 0 1 0 0 2; "
        f"IS 0 0 0 0 {permittivity} 0 {b}; EX 0 1 41"
    )
    # The soil is the outer conductor, with the impedance of a return through an endless medium.
    gamma = cmath.sqrt(1j * omega * MU0 * (1 + 20j * omega * EPS0))
    series = 1j * omega * MU0 / (2 * math.pi) * (math.log(b / a) - cmath.log(0.8905 * gamma * b))
    shunt = 2j * math.pi * omega * EPS0 * permittivity / math.log(b / a)
    line = 2 * cmath.sqrt(series / shunt) / cmath.tanh(cmath.sqrt(series * shunt) * half)
    assert z == pytest.approx(line, rel=0.03)


def test_a_coat_of_soil_changes_nothing():
    rod = f"GW 1 8 0 0 -2 0 0 0 .002; GW 2 15 0 0 0 0 0 10 .002; GE; {SOIL}; {AT_7}; EX 0 2 1"
    assert ohms(f"{rod}; IS 0 1 0 0 13 .005 .004") == pytest.approx(ohms(rod), rel=0.005)


def test_wires_drawn_in_the_surface_lie_on_it_with_a_warning():
    def vertical(z):
        wires = f"GW 1 30 0 0 {z} 10 0 {z} .001; GR 0 4; GW 2 20 0 0 {z} 0 0 10.2 .001"
        return f"{wires}; GE; {SOIL}; {AT_7}; EX 0 2 1"

    lying = solve(vertical(0))
    assert lying.solver == "galerkin"
    assert lying.impedance_ohm[0] == pytest.approx(ohms(vertical(0.001), "galerkin"), rel=1e-3)
    assert "height" in said(vertical(0), "warning")[0]
