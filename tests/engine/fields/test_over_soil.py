"""Near fields, plane waves and ground waves over the simpler grounds, and their warnings."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ai_zeros, wofz

from boresight.constants import ETA
from boresight.model.curvature import EARTH_RADIUS, sphere_over_plane_field
from boresight.model.ground import Ground, GroundKind, Medium
from support import SOIL, said, solve

VERTICAL = "GW 1 21 0 0 3 0 0 23.4 .001; GE; {ground}; EX 0 1 11; FR 0 1 0 0 7.1"
HORIZONTAL = "GW 1 21 0 -10.2 10 0 10.2 10 .001; GE; {ground}; EX 0 1 11; FR 0 1 0 0 7.1"
MONOPOLE = "GW 1 10 0 0 0 0 0 10.3 .002; GE 1; {ground}; FR 0 1 0 0 7.1"
SHORT_VERTICAL = "GW 1 9 0 0 .2 0 0 1.9 .001; GE; GN 2 0 0 0 {soil}; EX 0 1 5; FR 0 1 0 0 3.6"
FRESNEL, MININEC = "GN 0 0 0 0 13 .005", "GN 3 0 0 0 13 .005"


def warnings_with(cards, word):
    return [message for message in said(cards, "warning") if word in message]


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize("ground", [FRESNEL, MININEC])
def test_the_near_field_holds_the_surface_wave(ground, solver):
    cards = VERTICAL.format(ground=ground) + "; NE 0 1 1 1 300 0 1.8"
    (near,) = solve(cards, solver).at_power(1000).near_fields
    # Both methods give 0.701 V/m over Sommerfeld ground. MININEC's currents differ a little.
    assert near.peak.item() == pytest.approx(0.701, rel=0.02 if ground == FRESNEL else 0.05)
    assert warnings_with(cards, "near field") == []


@pytest.mark.parametrize("ground", [FRESNEL, MININEC])
@pytest.mark.parametrize("card", ["NE", "NH"])
def test_under_a_dipole_each_ampere_gives_the_field_that_it_does_over_sommerfeld_ground(
    ground, card
):
    def per_ampere(ground):
        result = solve(HORIZONTAL.format(ground=ground) + f"; {card} 0 3 1 2 0 2 .5 20 0 2")
        return result.near_fields[0].vectors / result.sources[0].current_a

    assert per_ampere(ground) == pytest.approx(
        per_ampere(SOIL), abs=0.01 * abs(per_ampere(SOIL)).max()
    )


@pytest.mark.parametrize(
    "cards",
    [
        MONOPOLE.format(ground="GN 0 32 0 0 13 .005 10 .001") + "; EX 0 1 1; NE 0 1 1 1 30 0 2",
        VERTICAL.format(ground=MININEC) + "; NE 0 1 1 1 1e5 0 2",
    ],
)
def test_a_near_field_without_the_surface_wave_says_so(cards):
    assert warnings_with(cards, "lack the surface wave")
    assert np.isfinite(solve(cards).near_fields[0].peak).all()


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize(("theta", "eta"), [(85, 0), (40, 0), (70, 90)])
def test_a_plane_wave_over_mininec_ground_is_reciprocal(theta, eta, solver):
    def received_over_sent(ground):
        sloper = f"GW 1 20 0 0 0 0 5 9 .002; GE 1; {ground}; FR 0 1 0 0 7.1"
        sent = solve(f"{sloper}; EX 0 1 1; RP 0 1 1 1000 {theta} 20", solver)
        field = (sent.patterns[0].e_phi if eta else sent.patterns[0].e_theta).item()
        received = solve(f"{sloper}; EX 1 1 1 0 {theta} 20 {eta}", solver).currents_a[0]
        # With 1 V sent, the short-circuit current is 4 pi r E / (k eta).
        return abs(received) / (4 * np.pi * abs(field) / (sent.run.setup.k * ETA))

    # NEC-2's method is itself 1% from reciprocal where a sloping wire meets the ground.
    assert received_over_sent(MININEC) == pytest.approx(received_over_sent("GN 1"), rel=0.002)
    assert received_over_sent(MININEC) == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("soil", [Medium(15, 0.005), Medium(81, 5)])
@pytest.mark.parametrize("k", [0.002, 0.075, 3])
def test_the_loss_to_the_earths_curve_is_that_of_the_residue_series(soil, k):
    fock_distance, fock_scale, ratio = (
        0.4,
        (k * EARTH_RADIUS / 2) ** (1 / 3),
        soil.impedance_ratio(k),
    )
    q = -1j * fock_scale * ratio * np.sqrt(1 - ratio**2)
    # The modes move with the surface impedance as dt/dq = 1 / (t - q^2).
    start = -ai_zeros(200)[1] * np.exp(-1j * np.pi / 3)
    modes = solve_ivp(lambda u, t: q / (t - (u * q) ** 2), (0, 1), start, rtol=1e-9).y[:, -1]
    sphere = (
        np.sqrt(np.pi * fock_distance)
        * (np.exp(-1j * fock_distance * modes) / (modes - q**2)).sum()
    )
    root = np.exp(0.25j * np.pi) * np.sqrt(fock_distance) * q
    plane = 1 - 1j * np.sqrt(np.pi) * root * wofz(-root)
    found = sphere_over_plane_field(
        Ground(GroundKind.SOMMERFELD, soil), k, fock_distance * EARTH_RADIUS / fock_scale
    )
    assert found == pytest.approx(abs(sphere / plane), abs=0.01)


@pytest.mark.parametrize(
    ("soil", "height", "km", "warned"),
    [
        ("15 .005", 0, 10, False),
        ("15 .005", 0, 35, False),
        ("15 .005", 0, 50, True),
        ("15 .005", 0, 100, True),
        ("81 5", 0, 55, False),
        ("81 5", 0, 70, True),
        ("15 .005", 3000, 30, False),
        ("15 .005", 1000, 60, True),
    ],
)
def test_rp_1_warns_where_the_earths_curve_costs_a_decibel(soil, height, km, warned):
    cards = SHORT_VERTICAL.format(soil=soil) + f"; RP 1 1 1 0 {height} 0 0 0 {km * 1000}"
    assert bool(warnings_with(cards, "curve")) == warned


@pytest.mark.parametrize("card", ["RP 1 1 1 0 2 0 0 0 1000", "NE 0 1 1 1 90 0 2", "EX 1 1 1 0 80"])
def test_a_second_ground_that_is_ignored_is_named(card):
    cards = VERTICAL.format(ground=f"{SOIL}; GD 2 0 0 0 81 5 30 0") + f"; {card}"
    assert warnings_with(cards, "second")


@pytest.mark.parametrize(
    ("cards", "warned"),
    [
        ("RP 0 91 361 1002 0 0 1 1", True),
        ("RP 0 91 361 1000 0 0 1 1", False),
        ("RP 0 361 13 1002 0 0 .25 30", False),
        ("RP 0 361 3 1002 0 0 .25 180", True),
    ],
)
def test_an_average_on_a_coarse_rp_card_draws_a_warning(cards, warned):
    high = f"GW 1 11 0 -.164 20 0 .164 20 .001; GE; {SOIL}; EX 0 1 6; FR 0 1 0 0 435"
    assert bool(warnings_with(f"{high}; {cards}", "too coarse")) == warned


def test_a_distant_anchor_does_not_make_an_rp_card_coarse():
    wires = "GW 1 11 0 0 -.24 0 0 .24 .001; GW 2 3 100 100 100 100.003 100 100 .0001"
    assert warnings_with(f"{wires}; GE; EX 0 1 6; RP 0 37 73 1002 0 0 5 5", "too coarse") == []
