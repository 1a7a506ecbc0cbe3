"""Reading tables of Sommerfeld integrals inside kernels."""

import math

import numpy as np

from boresight.compiled import inlined
from boresight.constants import Array
from boresight.ground.vectors import logarithm, weighted_nodes
from boresight.numerics import phasor

Four = tuple[complex, complex, complex, complex]
Vector = tuple[float, float, float]
Axis = tuple[float, float, float, float, float, float, float]


@inlined
def axis_of(values: Array, axes: Array, axis: int) -> Axis:
    """Return a row of `Table.axes`, then the last node at which a stencil may start."""
    row, last = axes[axis], max(values.shape[2 - axis] - 4, 0)
    return row[0], row[1], row[2], row[3], row[4], row[5], float(last)


@inlined
def place_on(axis: Axis, x: float) -> tuple[float, float]:
    """Return the first of the four nodes round x, and how many steps x lies beyond it."""
    low, shift, rate, reach, start, per_step, last = axis
    u = logarithm(x + shift) + rate * (x - low) * reach / (reach + abs(x - low))
    u = (u - start) * per_step
    first = min(max(np.floor(u) - 1, 0.0), last)
    return first, u - first


@inlined
def cubic_weights(a: float) -> tuple[float, float, float, float]:
    """Return Lagrange's weights for the nodes at 0, 1, 2 and 3."""
    b, c, d = a - 1, a - 2, a - 3
    return b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6)


@inlined
def _times(z: complex, x: float) -> complex:
    return complex(z.real * x, z.imag * x)


@inlined
def _pick(weights: tuple[float, ...], i: int) -> float:
    """Without the jump table that indexing a tuple makes."""
    return (
        (weights[0] if i == 0 else weights[1]) if i < 2 else (weights[2] if i == 2 else weights[3])
    )


@inlined
def interpolate(
    values: Array, axes: Array, rho: float, z_air: float, z_soil: float, part: int
) -> Four:
    """Four components from `part` on."""
    rho = max(rho, axes[0, 0])
    column, along = place_on(axis_of(values, axes, 0), rho)
    row, up = place_on(axis_of(values, axes, 1), z_air) if values.shape[1] > 1 else (0.0, 0.0)
    layer, down = place_on(axis_of(values, axes, 2), z_soil) if len(values) > 1 else (0.0, 0.0)
    a = b = c = d = 0j
    for k in range(min(len(values), 4)):
        corner = (int(layer) + k, int(row), int(column), part)
        sums = weighted_nodes(values, corner, cubic_weights(up), cubic_weights(along))
        weight = _pick(cubic_weights(down), k)
        a += _times(sums[0], weight)
        b += _times(sums[1], weight)
        c += _times(sums[2], weight)
        d += _times(sums[3], weight)
    through_air = math.sqrt(rho * rho + z_air * z_air)
    distance = math.sqrt(rho * rho + (z_air + z_soil) ** 2) if z_soil else through_air
    size = 1 / distance
    for _ in range(int(axes[3, 2])):
        size *= 1 + axes[3, 1] / distance
    scale = _times(phasor(-axes[3, 0] * through_air), size)
    return a * scale, b * scale, c * scale, d * scale


@inlined
def paths(soils: tuple[bool, bool], z: float, source_z: float) -> tuple[float, float]:
    """The vertical paths through air and soil."""
    z_air = max((0.0 if soils[0] else z) + (0.0 if soils[1] else source_z), 0.0)
    return z_air, (abs(z) if soils[0] else 0.0) + (abs(source_z) if soils[1] else 0.0)


@inlined
def dipole_field(
    values: Array,
    axes: Array,
    soils: tuple[bool, bool],
    magnetic: bool,
    point: Vector,
    source: Vector,
    moment: Vector,
) -> tuple[complex, complex, complex]:
    """The tabulated part of a current element's field, in x, y and z."""
    dx, dy = point[0] - source[0], point[1] - source[1]
    rho = math.sqrt(dx * dx + dy * dy)
    cos, sin = (dx / rho, dy / rho) if rho > 1e-100 else (1.0, 0.0)
    outward, across = moment[0] * cos + moment[1] * sin, moment[1] * cos - moment[0] * sin
    z_air, z_soil = paths(soils, point[2], source[2])
    a, b, c, d = interpolate(values, axes, rho, z_air, z_soil, 0)
    if magnetic:
        radial, round_, up = b * across, a * outward + d * moment[2], c * across
    else:
        e = -d if soils[0] == soils[1] else interpolate(values, axes, rho, z_air, z_soil, 1)[3]
        radial, round_, up = a * outward + d * moment[2], b * across, c * moment[2] + e * outward
    return radial * cos - round_ * sin, radial * sin + round_ * cos, up
