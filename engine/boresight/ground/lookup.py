"""Reading tables of Sommerfeld integrals inside kernels."""

import math

from numba import uint64

from boresight.compiled import inlined
from boresight.constants import Array
from boresight.numerics import phasor

Four = tuple[complex, complex, complex, complex]
Vector = tuple[float, float, float]


@inlined
def _stencil(axes: Array, axis: int, size: int, x: float) -> tuple[int, int, tuple[float, ...]]:
    """The first node, the number of nodes and the weights of Lagrange's cubic."""
    if size == 1:
        return 0, 1, (1.0, 0.0, 0.0, 0.0)
    u = math.log(x + axes[axis, 1])
    if axes[axis, 2] > 0:
        y = x - axes[axis, 0]
        u += axes[axis, 2] * y * axes[axis, 3] / (axes[axis, 3] + y)
    u = (u - axes[axis, 4]) * axes[axis, 5]
    first = min(max(int(u) - 1, 0), size - 4)
    a = u - first
    b, c, d = a - 1, a - 2, a - 3
    return first, 4, (b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6))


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
def _along(row: Array, first: int, part: int, weights: tuple[float, ...]) -> complex:
    near = _times(row[uint64(first), part], weights[0]) + _times(
        row[uint64(first + 1), part], weights[1]
    )
    far = _times(row[uint64(first + 2), part], weights[2]) + _times(
        row[uint64(first + 3), part], weights[3]
    )
    return near + far


@inlined
def interpolate(
    values: Array, axes: Array, rho: float, z_air: float, z_soil: float, part: int
) -> Four:
    """Four components from `part` on."""
    rho = max(rho, axes[0, 0])
    i0, _, along = _stencil(axes, 0, values.shape[2], rho)
    j0, rows, up = _stencil(axes, 1, values.shape[1], z_air)
    k0, layers, down = _stencil(axes, 2, values.shape[0], z_soil)
    a = b = c = d = 0j
    for k in range(layers):
        for j in range(rows):
            row, weight = values[uint64(k0 + k), uint64(j0 + j)], _pick(down, k) * _pick(up, j)
            a += _times(_along(row, i0, part, along), weight)
            b += _times(_along(row, i0, part + 1, along), weight)
            c += _times(_along(row, i0, part + 2, along), weight)
            d += _times(_along(row, i0, part + 3, along), weight)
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
