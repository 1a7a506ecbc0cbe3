import numpy as np
import pytest

from boresight.constants import ETA
from boresight.fields.far_field import far_field
from boresight.fields.near_field import field_at
from support import DIPOLE, SOIL, solve

CROSSED = "GW 1 11 -.24 0 0 .24 0 0 .001; GW 2 11 0 -.24 .01 0 .24 .01 .001; GE; EX 6 1 6 0 1 0"


def test_far_away_the_near_field_is_a_plane_wave_of_the_pattern():
    result = solve(
        f"{DIPOLE}; KH 0 0 0 0 1e6; RP 0 1 1 1000 90 0 0 0 500; NE 0 1 1 1 500; NH 0 1 1 1 500"
    )
    electric, magnetic = (field.vectors[0] for field in result.near_fields)
    assert -electric[2] == pytest.approx(result.patterns[0].e_theta.item(), rel=1e-3)
    assert -electric[2] / magnetic[1] == pytest.approx(ETA, rel=1e-3)


def test_amperes_law_beside_the_wire():
    result = solve(f"{DIPOLE}; NH 0 1 1 1 .002 0 {2 * 0.48 / 11}")
    assert result.near_fields[0].vectors[0, 1] * 2 * np.pi * 0.002 == pytest.approx(
        result.currents_a[7], rel=0.003
    )


def test_the_field_along_a_wire_is_zero_except_at_the_source():
    result = solve(DIPOLE)
    along = field_at(result.distribution.currents, result.run.setup.structure.segments.centre)[:, 2]
    assert -along * 0.48 / 11 == pytest.approx(np.eye(11)[5], abs=1e-6)


def test_an_interpolated_pattern_equals_the_direct_sum():
    result = solve(f"GH 1 60 .3 1.5 .2 .2 .2 .2 .001; GM 0 0 20 0 0 .5 0 1; GE; {SOIL}; EX 0 1 9")
    currents, theta, phi = result.distribution.currents, np.arange(91.0), np.arange(361.0)
    whole = far_field(currents, currents.ground, theta, phi)
    few = far_field(currents, currents.ground, theta[::9], phi[::37])
    assert whole[:, ::37, ::9] == pytest.approx(few, abs=1e-8 * abs(few).max())


@pytest.mark.parametrize(("phase", "sense"), [(-1, "RIGHT"), (1, "LEFT")])
def test_a_turnstile_is_circular_overhead(phase, sense):
    pattern = solve(f"{CROSSED}; EX 6 2 6 0 0 {phase}; RP 0 1 1 1000 0 0").patterns[0]
    assert pattern.sense.item() == sense
    assert pattern.axial_ratio.item() > 0.93
    assert pattern.gain_db(sense.lower()) == pytest.approx(pattern.total_dbi, abs=0.01)


@pytest.mark.parametrize("grid", ["181 361 1002 0 0", "361 181 1002 -180 0"])
def test_negative_theta_covers_the_sphere_too(grid):
    pattern = solve(f"{DIPOLE}; RP 0 {grid} 1 1").patterns[0]
    assert pattern.solid_angle == pytest.approx(4 * np.pi)
    assert pattern.average_gain == pytest.approx(1, abs=0.004)


def test_directions_under_the_ground_count_as_no_gain_in_the_average():
    pattern = solve(
        "GW 1 11 0 -.24 .3 0 .24 .3 .001; GE; GN 1; EX 0 1 6; RP 0 91 91 1001 0 0 2 4"
    ).patterns[0]
    assert pattern.theta_deg[-1] == 90
    assert pattern.average_gain == pytest.approx(1, abs=0.004)


def test_directive_gain_leaves_out_the_losses():
    lossy = solve(f"{DIPOLE}; LD 4 1 6 6 70; RP 0 1 1 1010 90")
    assert lossy.patterns[0].total_dbi == pytest.approx(
        solve(f"{DIPOLE}; RP 0 1 1 1000 90").patterns[0].total_dbi
    )


def test_a_line_of_points():
    near = solve(f"{DIPOLE}; LE 0 3 0 0 1 0 0 3 2 0").near_fields[0]
    assert near.points.tolist() == [[1, 0, 0], [2, 1, 0], [3, 2, 0]]
