"""What a table of Sommerfeld's or Norton's ground wave adds to the entries between wires.

The tabulated field of a current element is integrated along each source segment, with a number of
points that depends on how far the observer is from the segment's image:

    Z += j k eta l  int I(s) t . E(s) ds

where l and t are the observer's length in metres and its direction, I is a basis function, and E
is what `lookup.dipole_field` gives for a unit element at s. Z is in ohms. As in `fill`, the
integral is taken for the currents 1, sin ks and cos ks, and `solver.lanes` explains the lanes and
slots. Start at `add_ground`.

See G. J. Burke and A. J. Poggio, *Numerical Electromagnetics Code (NEC): Method of Moments* (1981).
"""

import math

import numpy as np

from boresight.array_layouts import (
    CONSTANT,
    COSINE,
    DIRECTION_Z,
    HALF_LENGTH,
    SINE,
    centre_of,
    direction_of,
)
from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import ETA, Array
from boresight.ground.lookup import (
    AIR_PATH,
    AIR_WAVENUMBER,
    CONSTANTS,
    RANGE,
    axis_of,
    least_range,
    locate_on_axis,
)
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, RULE_SIZE, foot_on, line_rule, phasor
from boresight.solver.collocation.fill import Basis
from boresight.solver.lanes import LANES, look_up, read, scaled, write, write_stencil

# The slots: the observer's centre, direction and length, the Gauss order that it needs, the present
# point s on the source and its weight, and the cosine and sine of the bearing from there.
_X, _Y, _Z, _TX, _TY, _TZ, _LENGTH, _ORDER, _NODE, _WEIGHT, _COS, _SIN = (
    LANES * n for n in range(12)
)
_BY_HEIGHT, _BY_RANGE = LANES * 12, LANES * 17  # the table's two stencils, of five slots each
# Complex slots: the weight times exp(-jkR) / R, the weighted sample of t . E, the three integrals,
# and the table's four components, which are named for the field's direction and then the source's.
_SPREADING, _FIELD, _CONSTANT, _SINE, _COSINE = (LANES * n for n in range(22, 32, 2))
_RHO_RHO, _PHI_PHI, _Z_Z, _RHO_Z = (LANES * n for n in range(32, 40, 2))
_SIZE = LANES * 40

_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs
_POINT_LANES, _RULE_NODES, _RULE_WEIGHTS = range(3)  # the rows of `work`

# In place of a Gauss order: the table does not serve the pair, or `_add_close` must integrate it.
_SKIPPED, _CLOSE = 0.0, -1.0
# Squared distances from the source's image, in its half lengths, at which the rule changes.
_CLOSE_WITHIN2, _NEAR_WITHIN2, _FAR_BEYOND2 = 3**2, 8**2, 24**2
# The greatest k half, in radians, for which one Gauss point, and two, can follow the phase.
_ONE_POINT_RADIANS, _TWO_POINT_RADIANS = 0.075, 0.35


@subroutine
def _sample(lanes: Array, line: Array, values: Array, axes: Array) -> None:
    """Find t . E for each lane, from a unit element at its point on the source, times its weight.

    The source's direction m and the observer's t are split into the parts rho (from the source
    towards the observer, on the level), phi (across that) and z. With both ends in the air, E_z,rho
    = -E_rho,z, so

        t . E = t_rho m_rho E_rho,rho + t_phi m_phi E_phi,phi + t_z m_z E_z,z
                + (t_rho m_z - t_z m_rho) E_rho,z
    """
    (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
    by_range, by_height = axis_of(values, axes, RANGE), axis_of(values, axes, AIR_PATH)
    least_rho = least_range(axes)
    k = axes[CONSTANTS, AIR_WAVENUMBER]
    for i in range(LANES):
        s = lanes[_NODE + i]
        dx, dy = lanes[_X + i] - (cx + s * u), lanes[_Y + i] - (cy + s * v)
        height = max(lanes[_Z + i] + cz + s * w, 0.0)
        rho = math.sqrt(dx * dx + dy * dy)
        over_rho = 1 / max(rho, 1e-100)
        lanes[_COS + i] = dx * over_rho if rho > 1e-100 else 1.0  # overhead, any bearing will do
        lanes[_SIN + i] = dy * over_rho
        rho = max(rho, least_rho)
        write_stencil(lanes, _BY_RANGE + i, locate_on_axis(by_range, rho))
        write_stencil(lanes, _BY_HEIGHT + i, locate_on_axis(by_height, height))
        distance = math.sqrt(rho * rho + height * height)
        write(lanes, _SPREADING + i, scaled(phasor(-k * distance), lanes[_WEIGHT + i] / distance))
    look_up(lanes, values, _BY_HEIGHT, _BY_RANGE, _RHO_RHO)
    for i in range(LANES):
        cos, sin, t_z = lanes[_COS + i], lanes[_SIN + i], lanes[_TZ + i]
        m_rho, m_phi, m_z = u * cos + v * sin, v * cos - u * sin, w
        t_rho = lanes[_TX + i] * cos + lanes[_TY + i] * sin
        t_phi = lanes[_TY + i] * cos - lanes[_TX + i] * sin
        field = (
            scaled(read(lanes, _RHO_RHO + i), m_rho * t_rho)
            + scaled(read(lanes, _PHI_PHI + i), m_phi * t_phi)
            + scaled(read(lanes, _Z_Z + i), m_z * t_z)
            + scaled(read(lanes, _RHO_Z + i), m_z * t_rho - m_rho * t_z)
        )
        write(lanes, _FIELD + i, field * read(lanes, _SPREADING + i))


@inlined
def _add_sample(lanes: Array, i: int, field: complex, shape: complex) -> None:
    """Add a sample to the three integrals. `shape` is exp(j k s) at its node."""
    write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + field)
    write(lanes, _SINE + i, read(lanes, _SINE + i) + scaled(field, shape.imag))
    write(lanes, _COSINE + i, read(lanes, _COSINE + i) + scaled(field, shape.real))


@subroutine
def _choose_orders(
    lanes: Array, line: Array, k: float, distances: tuple[float, float], as_points: bool
) -> tuple[int, int]:
    """Give each lane its Gauss order, and return the highest and how many lanes are close.

    The tabulated part is only as singular as 1/R from the image, so few points are needed.
    `distances` and `as_points` are those of `add_ground`.
    """
    cx, cy, cz = centre_of(line)
    half = line[HALF_LENGTH]
    near_order = float(min(4 + int(k * half), MAX_ORDER))
    middle_order = near_order if k * half > _TWO_POINT_RADIANS else 2.0
    far_order = 1.0 if k * half < _ONE_POINT_RADIANS else middle_order
    least, most = distances
    least2, most2 = least**2, most**2
    highest = close_count = 0
    for i in range(LANES):
        squared = (lanes[_X + i] - cx) ** 2 + (lanes[_Y + i] - cy) ** 2 + (lanes[_Z + i] + cz) ** 2
        # Each line overrides those above it. Branches would stop the loop from vectorising.
        order = far_order if squared > _FAR_BEYOND2 * half * half else middle_order
        order = near_order if squared < _NEAR_WITHIN2 * half * half else order
        order = _CLOSE if squared < _CLOSE_WITHIN2 * half * half else order
        order = 1.0 if as_points else order
        order = order if (least2 <= squared) & (squared < most2) else _SKIPPED
        lanes[_ORDER + i] = order
        highest = max(highest, int(order))
        close_count += order == _CLOSE
    return highest, close_count


@subroutine
def _add_gauss(lanes: Array, line: Array, k: float, order: int, values: Array, axes: Array) -> None:
    """Integrate for the lanes that have this order, if there are any."""
    half = line[HALF_LENGTH]
    count = 0
    for i in range(LANES):
        count += lanes[_ORDER + i] == order
    for n in range(order if count else 0):
        node, weight = half * GAUSS_X[order, n], half * GAUSS_W[order, n]
        for i in range(LANES):
            lanes[_NODE + i] = node
            lanes[_WEIGHT + i] = weight if lanes[_ORDER + i] == order else 0.0
        _sample(lanes, line, values, axes)
        # A single point stands for the whole segment, so it takes the means of cos ks and sin ks.
        shape = phasor(k * node) if order > 1 else complex(phasor(k * half).imag / (k * half))
        for i in range(LANES):
            _add_sample(lanes, i, read(lanes, _FIELD + i), shape)


@subroutine
def _add_close(
    lanes: Array, i: int, line: Array, k: float, values: Array, axes: Array, work: Array
) -> None:
    """Integrate for the observer in lane i, which is so close to the image that 1/R has a peak.

    The observer is copied into every lane of a spare set, each of which then takes one point of
    `line_rule`.
    """
    points, nodes, weights = work[_POINT_LANES], work[_RULE_NODES], work[_RULE_WEIGHTS]
    half = line[HALF_LENGTH]
    along, aside2 = foot_on(line, lanes[_X + i], lanes[_Y + i], lanes[_Z + i], -1.0)
    count = line_rule(half, along, math.sqrt(aside2), 4 / (1 + 4 * k * half), nodes, weights)
    for first in range(0, count, LANES):
        for n in range(LANES):
            for slot in range(_X, _LENGTH, LANES):
                points[slot + n] = lanes[slot + i]
            point = min(first + n, count - 1)
            points[_NODE + n], points[_WEIGHT + n] = nodes[point], weights[point]
        _sample(points, line, values, axes)
        for n in range(min(LANES, count - first)):
            _add_sample(lanes, i, read(points, _FIELD + n), phasor(k * points[_NODE + n]))


@subroutine
def _load_observers(lanes: Array, lines: Array, rows: Array) -> None:
    """Put the first `LANES` segments of `rows` in the lanes, repeating the last if need be."""
    for i in range(LANES):
        line = lines[rows[min(i, len(rows) - 1)]]
        for column in range(DIRECTION_Z + 1):  # the centre, then the direction
            lanes[_X + LANES * column + i] = line[column]
        lanes[_LENGTH + i] = 2 * line[HALF_LENGTH]


@inlined
def _add_to_column(lanes: Array, shape: Array, k: float, out: Array) -> None:
    """Add j k eta l times the integral to `out`, for the current whose A, B and C are `shape`."""
    a, b, c = shape[CONSTANT] * k * ETA, shape[SINE] * k * ETA, shape[COSINE] * k * ETA
    for i in range(min(len(out), LANES)):
        field = scaled(read(lanes, _CONSTANT + i), a) + scaled(read(lanes, _SINE + i), b)
        field += scaled(read(lanes, _COSINE + i), c)
        out[i] += complex(-field.imag * lanes[_LENGTH + i], field.real * lanes[_LENGTH + i])


@kernel
def add_ground(
    lines: Array,
    rows: Array,
    span: tuple[int, int],
    basis: Basis,
    k: float,
    values: Array,
    axes: Array,
    distances: tuple[float, float],
    as_points: bool,
    out: Array,
) -> None:
    """Add the module's Z to `out` (columns, rows), for the observers `rows[span[0]:span[1]]`.

    `values` and `axes` are the table. It serves the pairs whose distance, from the observer to the
    centre of the source's image, is between the two `distances`, in metres. With `as_points`, each
    source is sampled at its centre alone.
    """
    sources, first, functions, columns, shapes = basis
    span_start, span_stop = span
    tile = np.zeros((_TILE, _SIZE))
    work = np.zeros((3, max(_SIZE, RULE_SIZE)))
    # The observers from `start` to `stop` fill the tile, and those from `top` one set of its lanes.
    for start in range(span_start, span_stop, _TILE * LANES):
        stop = min(start + _TILE * LANES, span_stop)
        for top in range(start, stop, LANES):
            _load_observers(tile[(top - start) // LANES], lines, rows[top:stop])
        for j in sources:
            for top in range(start, stop, LANES):
                lanes, line = tile[(top - start) // LANES], lines[j]
                highest, close_count = _choose_orders(lanes, line, k, distances, as_points)
                if not (highest or close_count):
                    continue
                for i in range(6 * LANES):  # the real and imaginary slots of all three integrals
                    lanes[_CONSTANT + i] = 0.0
                for order in range(1, highest + 1):
                    _add_gauss(lanes, line, k, order, values, axes)
                for i in range(min(stop - top, LANES) if close_count else 0):
                    if lanes[_ORDER + i] == _CLOSE:
                        _add_close(lanes, i, line, k, values, axes, work)
                for entry in range(first[j], first[j + 1]):
                    column = columns[functions[entry]]
                    if column >= 0:
                        _add_to_column(lanes, shapes[entry], k, out[column, top:stop])
