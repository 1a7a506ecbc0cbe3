"""Exposure: the limits, the distances against closed forms and brute force, and the ground."""

import numpy as np
import pytest

import boresight
from boresight.analysis.exposure import Plane, Transmission, exposure_of, limits_at, site_of
from boresight.analysis.figures import beam
from support import DIPOLE, SOIL, WIRE, solve

LOW_DIPOLE = "GW 1 11 -10.2 0 3 10.2 0 3 .001; GE 0; {}; EX 0 1 6; FR 0 1 0 0 7.1"
MONOPOLE = "GW 1 7 0 0 0 0 0 10.3 .01; GE 1; {}; EX 0 1 1; FR 0 1 0 0 7.1"


@pytest.mark.parametrize(
    ("mhz", "controlled", "public"),
    [
        (1.0, (614, 1.63), (614, 1.63)),
        (2.0, (614, 1.63), (412, 1.095)),
        (10.0, (184.2, 0.489), (82.4, 0.219)),
        (146.0, (61.4, 0.163), (27.5, 0.073)),
        (600.0, (86.83, 0.2303), (38.83, 0.103)),
        (5000.0, (137.3, 0.3642), (61.4, 0.1629)),
    ],
)
def test_the_limits_are_those_of_the_rule(mhz, controlled, public):
    found = [(limit.electric_v_per_m, limit.magnetic_a_per_m) for limit in limits_at(mhz)]
    assert np.array(found) == pytest.approx(np.array([controlled, public]), rel=1e-3)


def test_there_are_no_limits_below_300_khz():
    result = solve("GW 1 9 0 0 -500 0 0 500 .01; GE 0; EX 0 1 5; FR 0 1 0 0 .137")
    exposure = exposure_of(site_of(result), Transmission(), Plane())
    assert exposure.zones == ()
    assert exposure.electric_v_per_m.min() > 0


def test_a_distant_edge_is_where_the_far_field_formula_has_it():
    result = solve(DIPOLE)
    sent, gain = Transmission(20_000, 0.5, 0.4), 10 ** (beam(result).peak_dbi / 10)
    # The map is far smaller than the zones, which must not matter.
    exposure = exposure_of(site_of(result), sent, Plane("xz", 0), half_width_m=1)
    for zone in exposure.zones:
        volts = min(zone.limit.electric_v_per_m, 376.7 * zone.limit.magnetic_a_per_m)
        assert 1 <= zone.radius_m / (np.sqrt(30 * 4000 * gain) / volts) + 0.002 < 1.015


def test_a_small_loop_is_limited_by_its_magnetic_field():
    result = solve("GA 1 16 .5 0 360 .01; GE 0; LD 5 0 0 0 5.8e7; EX 0 1 1; FR 0 1 0 0 3.6")
    exposure = exposure_of(site_of(result), Transmission(100), Plane("xy", 0))
    moment = abs(result.at_power(100).currents_a).mean() / np.sqrt(2) * 0.765
    public = exposure.zones[1]
    on_axis = (moment / (2 * np.pi * public.limit.magnetic_a_per_m)) ** (2 / 3) - 0.25
    assert public.from_wires_m == pytest.approx(np.sqrt(on_axis + 0.25), rel=0.05)


@pytest.mark.parametrize(
    ("plane", "watts"), [(Plane("xy", 2), 1500), (Plane("xy", 2.8), 60), (Plane("yz", 10), 400)]
)
def test_the_distance_is_that_of_a_fine_grid(plane, watts):
    site = site_of(solve(LOW_DIPOLE.format(SOIL)))
    exposure = exposure_of(site, Transmission(watts), plane)
    axes = np.linspace(0, 12.5, 251), np.linspace(0, 6, 61)
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    electric, magnetic = site.rms_fields(plane.points(places), watts)
    for zone in exposure.zones:
        over = (electric > zone.limit.electric_v_per_m) | (magnetic > zone.limit.magnetic_a_per_m)
        furthest = np.linalg.norm(places[over] - exposure.centre_m, axis=1).max()
        assert furthest <= zone.radius_m < furthest + 0.11


@pytest.mark.parametrize("height", [2.0, 2.8])
def test_the_distances_follow_a_fine_grid_at_every_power(height):
    site, plane = site_of(solve(LOW_DIPOLE.format(SOIL))), Plane("xy", height)
    axes = np.linspace(0, 12.5, 251), np.linspace(0, 4, 81)
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    electric, magnetic = site.rms_fields(plane.points(places), 1)
    beyond_tip = np.maximum(places[:, 0] - 10.2, 0)
    from_wire = np.sqrt(beyond_tip**2 + places[:, 1] ** 2 + (3 - height) ** 2)
    for watts in np.geomspace(30, 1500, 10):
        for zone in exposure_of(site, Transmission(watts), plane).zones:
            limit = zone.limit
            ratio = np.maximum(electric / limit.electric_v_per_m, magnetic / limit.magnetic_a_per_m)
            over = ratio * np.sqrt(watts) > 1
            if over.any():
                assert 0 <= zone.radius_m - np.linalg.norm(places[over], axis=1).max() < 0.11
                assert 0 <= zone.from_wires_m - from_wire[over].max() < 0.11


def test_the_fields_are_rms_and_those_of_sommerfeld_ground_whatever_the_deck_says():
    point = np.array([[4.0, 3.0, 2.0]])
    asked = f"{LOW_DIPOLE.format(SOIL)}; NE 0 1 1 1 4 3 2; NH 0 1 1 1 4 3 2"
    peaks = [np.linalg.norm(near.vectors) for near in solve(asked).at_power(50).near_fields]
    for ground in (SOIL, "GN 1", "GN 0 0 0 0 13 .005", "GN 3 0 0 0 13 .005"):
        site = site_of(solve(LOW_DIPOLE.format(ground)))
        assert np.ravel(site.rms_fields(point, 50)) == pytest.approx(peaks / np.sqrt(2))
        assert bool(site.notes) == (ground != SOIL)


def test_an_earthed_vertical_keeps_its_current():
    result = solve(MONOPOLE.format("GN 1"))
    _, magnetic = site_of(result).rms_fields(np.array([[0.5, 0, 2.0]]), 100)
    amperes = abs(result.at_power(100).currents_a[1]) / np.sqrt(2)
    assert magnetic == pytest.approx(amperes / np.pi, rel=0.1)


@pytest.mark.parametrize(
    ("attempt", "said"),
    [
        (lambda: Transmission(-5), "power"),
        (lambda: Transmission(100, 1.5), "duty cycle"),
        (lambda: site_of(solve(f"{WIRE}; GE 0; EX 1 1 1 0 90")), "no source"),
        (
            lambda: exposure_of(
                site_of(solve(LOW_DIPOLE.format(SOIL))), Transmission(), Plane("xy", -1)
            ),
            "below the ground",
        ),
    ],
)
def test_bad_values_are_refused(attempt, said):
    with pytest.raises(boresight.DeckError, match=said):
        attempt()


def test_an_upright_map_reaches_the_ground():
    result = solve("GW 1 5 -.24 0 3 .24 0 3 .001; GE 0; GN 1; EX 0 1 3")
    exposure = exposure_of(site_of(result), Transmission(0.1), Plane.usual("yz", result.run))
    assert exposure.second_m[[0, -1]] == pytest.approx([0, 6])
