"""Averages and peaks of patterns whose lobes are narrow."""

import numpy as np
import pytest

import boresight
from boresight.analysis.cuts import cut, pattern_over, steps_between, whole_pattern
from boresight.analysis.figures import beam, rdf_db
from boresight.analysis.sampling import radiating_size, true_average_gain
from support import DIPOLE, SOIL, deck, solve

HIGH = "GW 1 11 0 -.164 20 0 .164 20 .001; GE; {ground}; EX 0 1 6; FR 0 1 0 0 435"
VERTICAL = "GW 1 11 0 0 2 0 0 82 .01; GE; GN 2 0 0 0 81 5; EX 0 1 6; FR 0 1 0 0 1.8"
PAIR = "GW 1 9 0 0 -.24 0 0 .24 .001; GM 1 1 0 0 0 {x} 0 {z}; GE; EX 0 1 5; EX 0 2 5"
STRAY = "GW 1 11 0 0 -.24 0 0 .24 .001; GW 2 3 100 100 100 100.003 100 100 .0001; GE; EX 0 1 6"


def test_a_high_antenna_gets_a_step_that_suits_it():
    # The figures are nec2c's, in steps of 0.1 degree.
    high = deck(HIGH.format(ground=SOIL))
    test, efficiency = boresight.average_gain_test(high), boresight.radiation_efficiency(high)
    assert test.agt == pytest.approx(0.997, abs=0.002)
    assert efficiency.efficiency_percent == pytest.approx(74.8, abs=0.2)
    assert test.step_deg < 1
    assert (test.warning, efficiency.warning) == ("", "")
    given = boresight.average_gain_test(high, step=test.step_deg)
    assert (given.agt, given.warning) == (pytest.approx(test.agt, rel=1e-6), "")


def test_a_step_that_is_too_coarse_is_kept_with_a_warning():
    high = deck(HIGH.format(ground=SOIL))
    test = boresight.average_gain_test(high, step=1)
    assert test.agt == pytest.approx(0.78, abs=0.01)
    assert "too coarse" in test.warning
    assert "too coarse" in boresight.radiation_efficiency(high, step=1).warning
    assert boresight.average_gain_test(deck(DIPOLE), step=5).warning == ""


@pytest.mark.parametrize(
    ("cards", "step"),
    [
        (DIPOLE, 1),
        (HIGH.format(ground=SOIL), 0.05),
        (VERTICAL, 0.02),
        (PAIR.format(x=7, z=3), 0.5),
        (
            f"GW 1 11 0 -.24 1 0 .24 1 .001; GE; {SOIL}; GD 0 0 0 0 81 5 2 3; EX 0 1 6; RP 3 1 1",
            0.1,
        ),
    ],
)
def test_the_quick_average_is_that_of_a_fine_grid(cards, step):
    result = solve(cards)
    lowest = 90 if result.run.setup.ground.present else 180
    fine = pattern_over(result, steps_between(0, lowest, step), steps_between(0, 360, 3))
    assert true_average_gain(result) == pytest.approx(fine.average_gain, rel=1e-3)


def test_efficiency_over_the_sea_resolves_the_fall_at_the_horizon():
    found = boresight.radiation_efficiency(deck(VERTICAL))
    assert found.average_gain == pytest.approx(true_average_gain(solve(VERTICAL)), rel=0.002)


@pytest.mark.parametrize(("x", "z"), [(300, 0), (0, 300), (173.3, 91)])
def test_dipoles_far_apart_radiate_what_each_would_alone(x, z):
    pair, alone = solve(PAIR.format(x=x, z=z)), solve("GW 1 9 0 0 -.24 0 0 .24 .001; GE; EX 0 1 5")
    assert true_average_gain(pair) == pytest.approx(true_average_gain(alone), rel=0.002)
    assert beam(pair).peak_dbi == pytest.approx(beam(alone).peak_dbi + 3.01, abs=0.05)


def test_a_distant_wire_with_no_current_does_not_count():
    assert radiating_size(solve(STRAY)).overall == pytest.approx(0.48, abs=0.01)
    assert boresight.average_gain_test(deck(STRAY)).step_deg == 1


@pytest.mark.parametrize("ground", [SOIL, "GN 1"])
@pytest.mark.parametrize("height", [3, 20, 61, 300])
def test_the_peak_of_a_high_dipole_is_its_lowest_lobe(ground, height):
    result = solve(HIGH.format(ground=ground).replace(" 20 ", f" {height} "))
    peak, lowest_lobe = beam(result), np.degrees(np.arcsin(299.8 / 435 / 4 / height))
    assert peak.take_off_deg == pytest.approx(lowest_lobe, rel=0.08)
    scan = pattern_over(
        result, steps_between(90 - 2 * lowest_lobe, 90, 0.001), steps_between(0, 180, 90)
    )
    assert peak.peak_dbi == pytest.approx(scan.peak[0], abs=0.05)
    assert cut(result, "elevation", 0).gain_db().max() == pytest.approx(peak.peak_dbi, abs=0.4)


def test_rdf_is_the_directivity_whatever_the_losses():
    result = solve(f"{DIPOLE}; LD 4 1 6 6 70 0")
    assert rdf_db(result, beam(result)) == pytest.approx(2.14, abs=0.02)
    assert whole_pattern(result, 5).peak[0] < 0


@pytest.mark.parametrize("load", ["", "; LD 4 1 1 1 0 1e-6"])
def test_the_agt_corrects_the_efficiency_of_a_lossless_model(load):
    # A short source segment between long ones spoils NEC-2's input power.
    wires = "GW 1 1 0 0 -.002 0 0 .002 .0005; GW 2 3 0 0 .002 0 0 .24 .0005; "
    wires += "GW 3 3 0 0 -.002 0 0 -.24 .0005"
    found = boresight.radiation_efficiency(deck(f"{wires}; GE; EX 0 1 1{load}"))
    assert abs(found.efficiency_percent - 100) > 5
    assert found.corrected_percent == pytest.approx(100, abs=0.01)
