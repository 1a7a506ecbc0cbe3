"""On random wires and grounds, each shortcut to a field gives what the plain route does."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from boresight.array_layouts import CENTRE, CONSTANT, DIRECTION
from boresight.constants import ETA
from boresight.fields.currents import Currents
from boresight.fields.elements import Elements
from boresight.fields.far_field import far_field
from boresight.fields.incident import incident_field
from boresight.fields.near_field import field_at
from boresight.model.ground import AIR, Cliff, Ground, GroundKind, Medium
from boresight.model.sources import PlaneWave

K = 2 * np.pi  # so that lengths are in wavelengths

soils = st.builds(Medium, st.floats(2, 81), st.floats(-4, 0.5).map(lambda power: 10**power))
real_grounds = st.builds(
    Ground, st.sampled_from([GroundKind.FRESNEL, GroundKind.SOMMERFELD, GroundKind.MININEC]), soils
)
grounds = st.sampled_from([Ground(), Ground(GroundKind.PERFECT)]) | real_grounds
shifts = st.tuples(st.floats(-30, 30), st.floats(-30, 30))
angles_deg = st.floats(-180, 180)


@st.composite
def wires(draw, most=60):
    """Short wires with random currents, scattered through a box above the ground."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, size = draw(st.integers(1, most)), draw(st.floats(0.1, 3))
    corner = [draw(st.floats(-3, 3)), draw(st.floats(-3, 3)), draw(st.floats(0.1, 5))]
    directions = random.normal(size=(count, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    centres, halves = corner + size * random.random((count, 3)), random.uniform(0.002, 0.06, count)
    lines = np.column_stack([centres, directions, halves, np.full(count, 1e-4)])
    return Elements(lines, random.normal(size=(count, 3, 2)) @ [1, 1j], K, K)


def moved(elements, shift, degrees):
    """Turned about the z axis, and then shifted along the ground."""
    turn, lines = Rotation.from_euler("z", degrees, degrees=True), elements.lines.copy()
    lines[:, CENTRE], lines[:, DIRECTION] = (
        turn.apply(lines[:, CENTRE]) + np.append(shift, 0),
        turn.apply(lines[:, DIRECTION]),
    )
    return replace(elements, lines=lines)


def dipoles(elements):
    """Positions and moments, each (n, 3), from many Gauss points on every wire."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    centres, directions, halves = np.split(elements.lines[:, :7], [3, 6], axis=1)
    along, (a, b, c) = halves * nodes, elements.coefficients.T[..., None]
    ampere_metres = (a + b * np.sin(K * along) + c * np.cos(K * along)) * halves * weights
    positions = centres[:, None] + along[..., None] * directions[:, None]
    return positions.reshape(-1, 3), (ampere_metres[..., None] * directions[:, None]).reshape(-1, 3)


def plain_far_field(elements, ground, theta_deg, phi_deg):
    """r E_theta and r E_phi in one direction: each dipole, and its image by Fresnel's formulas."""
    (cos, cos_phi), (sin, sin_phi) = (f(np.radians([theta_deg, phi_deg])) for f in (np.cos, np.sin))
    outward = [sin * cos_phi, sin * sin_phi, cos]
    axes = np.array([[cos * cos_phi, cos * sin_phi, -sin], [-sin_phi, cos_phi, 0]])
    positions, moments = dipoles(elements)
    total = axes @ (np.exp(1j * K * positions @ outward) @ moments)
    if ground.present:
        image = axes @ (np.exp(1j * K * (positions * [1, 1, -1]) @ outward) @ moments * [-1, -1, 1])
        if ground.kind != GroundKind.PERFECT:
            permittivity = ground.soil.complex_permittivity(K)
            root = np.sqrt(permittivity - sin**2)
            vertical = (permittivity * cos - root) / (permittivity * cos + root)
            image *= [vertical, (root - cos) / (root + cos)]
        total += image
    return total * -1j * K * ETA / (4 * np.pi)


def currents_over(elements, ground):
    return Currents(elements, K, ground, AIR, exact=True)


def agrees_within(found, expected, share):
    return found == pytest.approx(expected, abs=share * abs(expected).max())


@given(wires(), grounds, shifts, angles_deg, st.sampled_from([0.5, 1, 5]))
def test_an_interpolated_pattern_is_the_plain_sum(elements, ground, shift, turn, step):
    elements = moved(elements, np.multiply(shift, step < 1), turn)
    theta, phi = np.arange(0, 90 if ground.present else 180, step), np.arange(0, 360, step)
    whole = far_field(currents_over(elements, ground), ground, theta, phi)
    rows, columns = slice(1, None, len(theta) // 4), slice(2, None, len(phi) // 3)
    plain = [[plain_far_field(elements, ground, t, p) for t in theta[rows]] for p in phi[columns]]
    assert agrees_within(whole[:, columns, rows], np.moveaxis(plain, -1, 0), 1e-5)


@given(wires(), soils, st.booleans(), st.floats(0.1, 9))
def test_a_cliff_of_the_same_soil_and_no_height_changes_nothing(elements, soil, circular, edge):
    ground, theta, phi = (
        Ground(GroundKind.FRESNEL, soil),
        np.arange(0, 90, 8.0),
        np.arange(0, 360, 50.0),
    )
    patchwork = replace(ground, cliff=Cliff(soil, edge, 0, circular))
    currents = currents_over(elements, ground)
    assert agrees_within(
        far_field(currents, patchwork, theta, phi), far_field(currents, ground, theta, phi), 1e-9
    )


@given(wires(), grounds, st.floats(0, 89), angles_deg, st.booleans())
def test_a_plane_wave_is_reciprocal_to_the_far_field(elements, ground, theta, phi, horizontal):
    positions, moments = dipoles(elements)
    field = incident_field(PlaneWave(theta, phi, 90 * horizontal, 0), ground, K, positions, False)
    sent = plain_far_field(elements, ground, theta, phi) / (-1j * K * ETA / (4 * np.pi))
    assert (field * moments).sum() == pytest.approx(
        sent[int(horizontal)], abs=1e-9 * abs(moments).sum()
    )


@given(wires(4), real_grounds, shifts, angles_deg, st.booleans())
def test_near_fields_move_and_turn_with_the_model(elements, ground, shift, degrees, magnetic):
    points = np.array([[0.3, -0.2, 0.02], [7, 1, 0.04], [-4, 8, 9]])
    turn = Rotation.from_euler("z", degrees, degrees=True)
    before = field_at(currents_over(elements, ground), points, magnetic)
    elsewhere = currents_over(moved(elements, shift, degrees), ground)
    after = field_at(elsewhere, turn.apply(points) + np.append(shift, 0), magnetic)
    for found, expected in zip(after, before @ turn.as_matrix().T, strict=True):
        assert agrees_within(found, expected, 2e-3)


@given(wires(4), soils, st.floats(-0.05, 2), st.floats(0.2, 12), angles_deg, st.booleans())
def test_a_ground_table_gives_the_integrals_at_each_point(
    elements, soil, z, distance, degrees, magnetic
):
    # A table for one dipole and one point holds just the integrals for that pair.
    ground, angle = Ground(GroundKind.SOMMERFELD, soil), np.radians(degrees)
    point = [distance * np.cos(angle), distance * np.sin(angle), z]
    centres, directions = elements.lines[:, CENTRE], elements.lines[:, DIRECTION]
    sources = Elements.points(centres, directions, elements.coefficients[:, CONSTANT], K)
    others = [[-14, 3, 3 * z], [0.1, 0.1, z / 3]]
    tabulated = field_at(currents_over(sources, ground), np.array([point, *others]), magnetic)[0]
    each = [
        field_at(currents_over(sources[[index]], ground), np.array([point]), magnetic)[0]
        for index in range(len(sources))
    ]
    assert tabulated == pytest.approx(np.sum(each, axis=0), abs=2e-3 * np.abs(each).max())
