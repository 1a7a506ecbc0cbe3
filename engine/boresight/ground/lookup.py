"""Reading tables of Sommerfeld integrals inside kernels.

A table holds each integral with its spreading and phase taken out, so that what is left is smooth:

    integral = table(rho, z_air, z_soil) exp(-j k1 sqrt(rho^2 + z_air^2)) (1 + 1 / (|k2| R))^p / R

Here rho is the horizontal range, z_air and z_soil are the vertical paths through air and soil, and
R is the whole distance, all in metres; k1 and k2 are the wavenumbers of air and soil, and p is
`Coverage.extra_power`.

Along each of the three axes x, the nodes are at equal steps of a stretched coordinate,

    u = ln(x + shift) + rate y reach / (reach + y),    y = x - low

where `low` is the first node. The logarithm crowds the nodes near the source. The second term adds
nodes to follow a wave in the soil, of `rate` radians a metre, for the `reach` in metres over which
that wave matters. Values are interpolated in u by Lagrange's cubic through four nodes.
"""

import math

import numpy as np

from boresight.compiled import inlined
from boresight.constants import Array
from boresight.ground.vectors import logarithm, weighted_nodes
from boresight.numerics import phasor

Four = tuple[complex, complex, complex, complex]  # four components of a table
Vector = tuple[float, float, float]
Axis = tuple[float, float, float, float, float, float, float]  # what `axis_of` gives

# The rows of `Table.axes`: one for each axis, then one of constants.
RANGE, AIR_PATH, SOIL_PATH, CONSTANTS = range(4)
# The columns of the row of constants: k1, 1 / |k2| (the metres in one radian of the soil), and p.
AIR_WAVENUMBER, SOIL_RADIAN, EXTRA_POWER = range(3)
# The columns of an axis's row, which are the fields of `tables._Stretch`.
_LOW, _SHIFT, _RATE, _REACH, _FIRST_U, _STEPS_PER_U = range(6)


@inlined
def least_range(axes: Array) -> float:
    """Return the shortest horizontal range that a table holds, in metres."""
    return axes[RANGE, _LOW]


@inlined
def axis_of(values: Array, axes: Array, axis: int) -> Axis:
    """Return a row of `Table.axes`, then the last node that can be the first of a cubic's four."""
    row = axes[axis]
    last = max(values.shape[SOIL_PATH - axis] - 4, 0)  # `values` has its axes in reverse order
    low, shift, rate, reach = row[_LOW], row[_SHIFT], row[_RATE], row[_REACH]
    return low, shift, rate, reach, row[_FIRST_U], row[_STEPS_PER_U], float(last)


@inlined
def locate_on_axis(axis: Axis, x: float) -> tuple[float, float]:
    """Return the first of the four nodes round x, and how many steps x lies beyond it."""
    low, shift, rate, reach, first_u, steps_per_u, last = axis
    u = logarithm(x + shift) + rate * (x - low) * reach / (reach + abs(x - low))
    steps = (u - first_u) * steps_per_u
    first = min(max(np.floor(steps) - 1, 0.0), last)
    return first, steps - first


@inlined
def cubic_weights(a: float) -> tuple[float, float, float, float]:
    """Return Lagrange's weights of the nodes at 0, 1, 2 and 3, for the value at `a`."""
    b, c, d = a - 1, a - 2, a - 3
    return b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6)


@inlined
def _times(z: complex, x: float) -> complex:
    """Return z x in two multiplications. The compiler would make x complex, and take four."""
    return complex(z.real * x, z.imag * x)


@inlined
def _pick(weights: tuple[float, ...], i: int) -> float:
    """Return `weights[i]`, without the jump table that indexing a tuple makes."""
    first, second, third, fourth = weights
    if i < 2:
        return first if i == 0 else second
    return third if i == 2 else fourth


@inlined
def interpolate(
    values: Array, axes: Array, rho: float, z_air: float, z_soil: float, part: int
) -> Four:
    """Return four of a table's integrals, from component `part` on, for paths in metres.

    `values` and `axes` are those of a `Table`. The first equation of the module is applied, so the
    results have their spreading and phase.
    """
    rho = max(rho, least_range(axes))
    # On each axis, find the first of four nodes and the steps beyond it. An axis of height has
    # only one node if all the paths are alike.
    column, along = locate_on_axis(axis_of(values, axes, RANGE), rho)
    row, up = (
        locate_on_axis(axis_of(values, axes, AIR_PATH), z_air)
        if values.shape[1] > 1
        else (0.0, 0.0)
    )
    layer, down = (
        locate_on_axis(axis_of(values, axes, SOIL_PATH), z_soil) if len(values) > 1 else (0.0, 0.0)
    )
    a = b = c = d = 0j  # the four components
    for i in range(min(len(values), 4)):
        corner = (int(layer) + i, int(row), int(column), part)
        layer_a, layer_b, layer_c, layer_d = weighted_nodes(
            values, corner, cubic_weights(up), cubic_weights(along)
        )
        weight = _pick(cubic_weights(down), i)
        a += _times(layer_a, weight)
        b += _times(layer_b, weight)
        c += _times(layer_c, weight)
        d += _times(layer_d, weight)
    through_air = math.sqrt(rho * rho + z_air * z_air)
    distance = math.sqrt(rho * rho + (z_air + z_soil) ** 2) if z_soil else through_air
    spreading = 1 / distance
    for _ in range(int(axes[CONSTANTS, EXTRA_POWER])):
        spreading *= 1 + axes[CONSTANTS, SOIL_RADIAN] / distance
    scale = _times(phasor(-axes[CONSTANTS, AIR_WAVENUMBER] * through_air), spreading)
    return a * scale, b * scale, c * scale, d * scale


@inlined
def paths(soils: tuple[bool, bool], z: float, source_z: float) -> tuple[float, float]:
    """Return z_air and z_soil, from a source's height to the surface and on to the height z.

    `soils` says whether the observer, and whether the source, is in the soil.
    """
    observer_in_soil, source_in_soil = soils
    z_air = max((0.0 if observer_in_soil else z) + (0.0 if source_in_soil else source_z), 0.0)
    z_soil = (abs(z) if observer_in_soil else 0.0) + (abs(source_z) if source_in_soil else 0.0)
    return z_air, z_soil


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
    """Return x, y and z of the tabulated part of the field at `point` of a current element.

    The element is at `source`, and its `moment` m is in ampere metres. The table must be of the
    kind `sommerfeld.MAGNETIC` if `magnetic`, and otherwise `sommerfeld.ELECTRIC`. In cylindrical
    coordinates round the element, with the components G named for the field and then the source,

        E_rho = G_rho_rho m_rho + G_rho_z m_z      H_rho = G_rho_phi m_phi
        E_phi = G_phi_phi m_phi                    H_phi = G_phi_rho m_rho + G_phi_z m_z
        E_z   = G_z_z m_z + G_z_rho m_rho          H_z   = G_z_phi m_phi

    E lacks its factor -j omega mu.
    """
    (x, y, z), (source_x, source_y, source_z), (m_x, m_y, m_z) = point, source, moment
    dx, dy = x - source_x, y - source_y
    rho = math.sqrt(dx * dx + dy * dy)
    cos, sin = (dx / rho, dy / rho) if rho > 1e-100 else (1.0, 0.0)
    m_rho, m_phi = m_x * cos + m_y * sin, m_y * cos - m_x * sin
    z_air, z_soil = paths(soils, z, source_z)
    a, b, c, d = interpolate(values, axes, rho, z_air, z_soil, 0)
    if magnetic:
        phi_rho, rho_phi, z_phi, phi_z = a, b, c, d
        radial, tangential, vertical = (
            rho_phi * m_phi,
            phi_rho * m_rho + phi_z * m_z,
            z_phi * m_phi,
        )
    else:
        rho_rho, phi_phi, z_z, rho_z = a, b, c, d
        observer_in_soil, source_in_soil = soils
        if observer_in_soil == source_in_soil:
            z_rho = -rho_z
        else:  # only a table across the surface has a fifth component
            _, _, _, z_rho = interpolate(values, axes, rho, z_air, z_soil, 1)
        radial, tangential, vertical = (
            rho_rho * m_rho + rho_z * m_z,
            phi_phi * m_phi,
            z_z * m_z + z_rho * m_rho,
        )
    return radial * cos - tangential * sin, radial * sin + tangential * cos, vertical
