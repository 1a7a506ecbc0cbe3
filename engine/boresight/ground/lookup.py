"""Reading tables of Sommerfeld integrals inside kernels.

A table holds each integral with its spreading and phase taken out, so that what is left is smooth:

    integral = table(rho, z_air, z_soil) exp(-j k1 sqrt(rho^2 + z_air^2)) (1 + 1 / |k2| R)^p / R

Here rho is the level range, z_air and z_soil are the vertical paths through air and soil, and R is
the whole distance, all in metres; k1 and k2 are the wavenumbers of air and soil, and p is
`Coverage.extra_power`. Each axis is interpolated by Lagrange's cubic in a stretched coordinate.
"""

import math

import numpy as np

from boresight.compiled import inlined
from boresight.constants import Array
from boresight.ground.vectors import logarithm, weighted_nodes
from boresight.numerics import phasor

Four = tuple[complex, complex, complex, complex]
Vector = tuple[float, float, float]
Axis = tuple[float, float, float, float, float, float, float]

# The rows of `Table.axes`: one for each axis, then one of constants, with the columns below.
RANGE, AIR_PATH, SOIL_PATH, CONSTANTS = range(4)
AIR_WAVENUMBER, SOIL_RADIAN, EXTRA_POWER = range(3)  # k1, 1 / |k2| and p
_LOW, _SHIFT, _RATE, _REACH, _START, _PER_STEP = range(6)  # the columns of an axis's row


@inlined
def least_range(axes: Array) -> float:
    """Return the shortest level range that a table holds, in metres."""
    return axes[RANGE, _LOW]


@inlined
def axis_of(values: Array, axes: Array, axis: int) -> Axis:
    """Return a row of `Table.axes`, then the last node at which a stencil may start."""
    row, last = axes[axis], max(values.shape[2 - axis] - 4, 0)
    return row[_LOW], row[_SHIFT], row[_RATE], row[_REACH], row[_START], row[_PER_STEP], float(last)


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
    """Return `weights[i]`, without the jump table that indexing a tuple makes."""
    return (
        (weights[0] if i == 0 else weights[1]) if i < 2 else (weights[2] if i == 2 else weights[3])
    )


@inlined
def interpolate(
    values: Array, axes: Array, rho: float, z_air: float, z_soil: float, part: int
) -> Four:
    """Return four of a table's integrals, from number `part` on, for paths in metres."""
    rho = max(rho, least_range(axes))
    column, along = place_on(axis_of(values, axes, RANGE), rho)
    row, up = (
        place_on(axis_of(values, axes, AIR_PATH), z_air) if values.shape[1] > 1 else (0.0, 0.0)
    )
    layer, down = (
        place_on(axis_of(values, axes, SOIL_PATH), z_soil) if len(values) > 1 else (0.0, 0.0)
    )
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
    for _ in range(int(axes[CONSTANTS, EXTRA_POWER])):
        size *= 1 + axes[CONSTANTS, SOIL_RADIAN] / distance
    scale = _times(phasor(-axes[CONSTANTS, AIR_WAVENUMBER] * through_air), size)
    return a * scale, b * scale, c * scale, d * scale


@inlined
def paths(soils: tuple[bool, bool], z: float, source_z: float) -> tuple[float, float]:
    """Return the vertical paths through air and through soil between two heights, in metres."""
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
    """Return x, y and z of the tabulated part of the field at `point` of a current element."""
    (x, y, z), (source_x, source_y, source_z), (mx, my, mz) = point, source, moment
    dx, dy = x - source_x, y - source_y
    rho = math.sqrt(dx * dx + dy * dy)
    cos, sin = (dx / rho, dy / rho) if rho > 1e-100 else (1.0, 0.0)
    outward, across = mx * cos + my * sin, my * cos - mx * sin
    z_air, z_soil = paths(soils, z, source_z)
    a, b, c, d = interpolate(values, axes, rho, z_air, z_soil, 0)
    if magnetic:
        radial, round_, up = b * across, a * outward + d * mz, c * across
    else:
        e = -d if soils[0] == soils[1] else interpolate(values, axes, rho, z_air, z_soil, 1)[3]
        radial, round_, up = a * outward + d * mz, b * across, c * mz + e * outward
    return radial * cos - round_ * sin, radial * sin + round_ * cos, up
