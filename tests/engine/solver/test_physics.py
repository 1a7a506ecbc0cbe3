"""What must hold for either method."""

import math

import numpy as np
import pytest

import boresight
from boresight.analysis.sweeps import port_admittances
from boresight.constants import ETA, MU0
from support import DIPOLE, SOIL, WIRE, deck, ohms, solve

pytestmark = pytest.mark.parametrize("solver", ["nec2", "galerkin"])


def test_a_small_loop_has_its_closed_form_impedance(solver):
    z, ka = ohms("GA 1 72 .005 0 360 .00001; GE; EX 0 1 1", solver), 2 * math.pi * 0.005
    assert z.real == pytest.approx(ETA * math.pi / 6 * ka**4, rel=0.03)
    assert z.imag == pytest.approx(ETA * ka * (math.log(8 * 500) - 2), rel=0.02)


def test_a_thin_half_wave_dipole_has_2_15_dbi(solver):
    result = solve("GW 1 41 0 0 -.25 0 0 .25 1e-7; GE; EX 0 1 21; RP 0 1 1 1000 90", solver)
    assert result.patterns[0].peak[0] == pytest.approx(2.15, abs=0.02)
    assert result.impedance_ohm[0] == pytest.approx(73.1 + 42.5j, abs=3.5)


def test_a_monopole_is_half_of_its_image_pair(solver):
    pair = ohms("GW 1 20 0 0 -.24 0 0 .24 .001; GE; EX 0 1 10; EX 0 1 11", solver)
    assert ohms("GW 1 10 0 0 0 0 0 .24 .001; GE 1; GN 1; EX 0 1 1", solver) == pytest.approx(
        pair, rel=1e-4
    )


def test_the_far_field_carries_the_power_that_is_not_lost(solver):
    result = solve(
        "GW 1 21 0 0 -.24 0 0 .24 .0005; GW 2 21 .2 0 -.2 .3 .1 .2 .0005; GE; LD 5 0 0 0 1e5; "
        "LD 4 1 4 4 20 30; TL 1 11 2 11 200 .3 0 0 .002 0; EX 0 1 11; RP 0 91 181 1002 0 0 2 2",
        solver,
    )
    assert result.structure_loss_w > 0 < result.network_loss_w
    assert result.patterns[0].average_gain == pytest.approx(
        result.efficiency_percent / 100, abs=0.006
    )


def test_two_ports_are_reciprocal(solver):
    run = deck(
        f"GW 1 21 0 0 .1 0 0 .6 .001; GW 2 21 .3 0 .2 .4 .4 .3 .001; GE; {SOIL}; EX 0 1 11; "
        "EX 0 2 7"
    ).runs[0]
    y = port_admittances(run, [299.8], solver)[0]
    assert y[0, 1] == pytest.approx(y[1, 0], rel=0.005)


def test_reception_follows_from_gain(solver):
    model = f"GW 1 21 0 0 .1 .2 .2 .5 .001; GE; {SOIL}"
    sent = solve(f"{model}; EX 0 1 11; RP 0 1 1 1000 60 20", solver)
    shorted = solve(f"{model}; EX 1 1 1 0 60 20 0", solver).currents_a[10]
    assert shorted == pytest.approx(sent.patterns[0].e_theta.item() * 2j / ETA, rel=0.006)


def test_a_resonant_dipole_has_its_closed_form_cross_section(solver):
    wire = "GW 1 21 0 0 -.474 0 0 .474 .002; GE; FR 0 1 0 0 149.9"
    result = solve(f"{wire}; EX 1 1 1 0 90 0 0; RP 0 1 1 1000 90 0", solver)
    assert 10 ** (result.patterns[0].peak[0] / 10) == pytest.approx(1.64**2 / math.pi, rel=0.015)


def test_a_load_at_the_source_adds_to_its_impedance(solver):
    assert ohms(f"{DIPOLE}; LD 4 1 6 6 10 -25", solver) == pytest.approx(
        ohms(DIPOLE, solver) + 10 - 25j
    )


def test_copper_has_its_skin_resistance(solver):
    per_metre = math.sqrt(math.pi * 299.8e6 * MU0 / 5.8e7) / (2 * math.pi * 0.001)
    added = ohms(f"{DIPOLE}; LD 5 0 0 0 5.8e7", solver) - ohms(DIPOLE, solver)
    shape = (currents := solve(DIPOLE, solver).currents_a) / currents[5]
    assert added == pytest.approx((1 + 1j) * per_metre * (shape**2).sum() * 0.48 / 11, rel=0.01)


def test_a_quarter_wave_line_inverts_the_impedance(solver):
    fed = f"{WIRE}; GW 2 3 50 0 0 50 0 .0003 .000001; GE; TL 2 2 1 6 100 .25; EX 0 2 2"
    assert ohms(fed, solver) == pytest.approx(100**2 / ohms(DIPOLE, solver), rel=1e-3)


def test_a_current_source_sees_the_same_impedance(solver):
    source = solve(f"{WIRE}; GE; EX 6 1 6 0 0 2", solver).sources[0]
    assert (source.segment, source.current_a) == (6, 2j)
    assert source.impedance_ohm == pytest.approx(ohms(DIPOLE, solver))


def test_set_power_equals_a_run_at_that_voltage(solver):
    fields = "RP 0 1 1 1000 80 0 0 0 100; RP 1 1 1 0 2 0 0 0 100; NE 0 1 1 1 1 1 1"
    scaled = boresight.run(deck(f"{DIPOLE}; {fields}"), solver, power=1000).runs[0]
    direct = solve(f"{WIRE}; GE; EX 0 1 6 0 {scaled.sources[0].voltage_v.real}; {fields}", solver)
    assert direct.input_power_w == pytest.approx(1000)
    assert scaled.currents_a == pytest.approx(direct.currents_a)
    assert scaled.patterns[0].e_theta == pytest.approx(direct.patterns[0].e_theta)
    assert scaled.patterns[0].total_dbi == pytest.approx(direct.patterns[0].total_dbi)
    assert scaled.ground_waves[0].e_theta == pytest.approx(direct.ground_waves[0].e_theta)
    assert scaled.near_fields[0].peak == pytest.approx(direct.near_fields[0].peak)
    assert np.isfinite(scaled.charges_c_per_m).all()


def test_maximum_coupling_follows_friis(solver):
    result = solve(f"{WIRE}; GM 1 1 0 0 0 20 0 0; GE; CP 1 6 2 6; EX 0 1 6", solver)
    assert result.couplings[0].gain_db == pytest.approx(
        2 * 2.14 - 20 * math.log10(4 * math.pi * 20), abs=0.1
    )
