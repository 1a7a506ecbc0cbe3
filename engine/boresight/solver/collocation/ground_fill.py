"""What a table of Sommerfeld's or Norton's ground wave adds to the entries between wires.

The tabulated field of a current element is integrated along each source segment, with a number of
points that depends on how far the observer is from the segment's image:

    Z += j k eta l  int I(s) t . E(s) ds

where l and t are the observer's length in metres and its direction, I is a basis function, and E
is what `lookup.dipole_field` gives for a unit element at s. Z is in ohms.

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
    place_on,
)
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, RULE_SIZE, foot_on, line_rule, phasor
from boresight.solver.collocation.fill import Basis
from boresight.solver.lanes import LANES, look_up, read, scaled, write, write_stencil

# Slots: the observer, its Gauss order, a point on the source and its weight, and the bearing.
_X, _Y, _Z, _TX, _TY, _TZ, _LENGTH, _ORDER, _NODE, _WEIGHT, _COS, _SIN = (
    LANES * n for n in range(12)
)
_BY_HEIGHT, _BY_RANGE = LANES * 12, LANES * 17  # five slots each
_SPREADING, _FIELD, _CONSTANT, _SINE, _COSINE = (LANES * n for n in range(22, 32, 2))
_COMPONENTS = LANES * 32  # four complex slots
_SIZE = LANES * 40
_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs
_SKIPPED, _CLOSE = 0.0, -1.0  # in place of an order


@subroutine
def _sample(lanes: Array, line: Array, values: Array, axes: Array) -> None:
    """Find the field along each observer from the element at its node, times its weight."""
    (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
    by_range, by_height = axis_of(values, axes, RANGE), axis_of(values, axes, AIR_PATH)
    least, k = least_range(axes), axes[CONSTANTS, AIR_WAVENUMBER]
    for i in range(LANES):
        s = lanes[_NODE + i]
        dx, dy = lanes[_X + i] - (cx + s * u), lanes[_Y + i] - (cy + s * v)
        height = max(lanes[_Z + i] + cz + s * w, 0.0)
        rho = math.sqrt(dx * dx + dy * dy)
        over = 1 / max(rho, 1e-100)
        lanes[_COS + i], lanes[_SIN + i] = dx * over if rho > 1e-100 else 1.0, dy * over
        rho = max(rho, least)
        write_stencil(lanes, _BY_RANGE + i, place_on(by_range, rho))
        write_stencil(lanes, _BY_HEIGHT + i, place_on(by_height, height))
        distance = math.sqrt(rho * rho + height * height)
        write(lanes, _SPREADING + i, scaled(phasor(-k * distance), lanes[_WEIGHT + i] / distance))
    look_up(lanes, values, _BY_HEIGHT, _BY_RANGE, _COMPONENTS)
    for i in range(LANES):
        cos, sin, up = lanes[_COS + i], lanes[_SIN + i], lanes[_TZ + i]
        outward, across = u * cos + v * sin, v * cos - u * sin
        radial = lanes[_TX + i] * cos + lanes[_TY + i] * sin
        round_ = lanes[_TY + i] * cos - lanes[_TX + i] * sin
        field = (
            scaled(read(lanes, _COMPONENTS + i), outward * radial)
            + scaled(read(lanes, _COMPONENTS + 2 * LANES + i), across * round_)
            + scaled(read(lanes, _COMPONENTS + 4 * LANES + i), w * up)
            + scaled(read(lanes, _COMPONENTS + 6 * LANES + i), w * radial - outward * up)
        )
        write(lanes, _FIELD + i, field * read(lanes, _SPREADING + i))


@inlined
def _add(lanes: Array, i: int, field: complex, shape: complex) -> None:
    """Add a sample to the three integrals. `shape` is exp(j k s) at its node."""
    write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + field)
    write(lanes, _SINE + i, read(lanes, _SINE + i) + scaled(field, shape.imag))
    write(lanes, _COSINE + i, read(lanes, _COSINE + i) + scaled(field, shape.real))


@subroutine
def _choose_orders(
    lanes: Array, line: Array, k: float, distances: tuple[float, float], as_points: bool
) -> tuple[int, int]:
    """Give each lane its Gauss order, and return the highest and how many lanes are close.

    The tabulated part is only as singular as 1/R from the image.
    """
    (cx, cy, cz), half = centre_of(line), line[HALF_LENGTH]
    near = float(min(4 + int(k * half), MAX_ORDER))
    middle = near if k * half > 0.35 else 2.0
    far = 1.0 if k * half < 0.075 else middle
    least, most, highest, close = distances[0] ** 2, distances[1] ** 2, 0, 0
    for i in range(LANES):
        squared = (lanes[_X + i] - cx) ** 2 + (lanes[_Y + i] - cy) ** 2 + (lanes[_Z + i] + cz) ** 2
        order = far if squared > 576 * half * half else middle
        order = near if squared < 64 * half * half else order
        order = _CLOSE if squared < 9 * half * half else order
        order = 1.0 if as_points else order
        order = order if (least <= squared) & (squared < most) else _SKIPPED
        lanes[_ORDER + i] = order
        highest = max(highest, int(order))
        close += order == _CLOSE
    return highest, close


@subroutine
def _add_gauss(lanes: Array, line: Array, k: float, order: int, values: Array, axes: Array) -> None:
    """Integrate for the lanes that have this order, if there are any."""
    half, count = line[HALF_LENGTH], 0
    for i in range(LANES):
        count += lanes[_ORDER + i] == order
    for n in range(order if count else 0):
        node, weight = half * GAUSS_X[order, n], half * GAUSS_W[order, n]
        for i in range(LANES):
            lanes[_NODE + i] = node
            lanes[_WEIGHT + i] = weight if lanes[_ORDER + i] == order else 0.0
        _sample(lanes, line, values, axes)
        shape = phasor(k * node) if order > 1 else complex(phasor(k * half).imag / (k * half))
        for i in range(LANES):
            _add(lanes, i, read(lanes, _FIELD + i), shape)


@subroutine
def _add_close(
    lanes: Array, i: int, line: Array, k: float, values: Array, axes: Array, work: Array
) -> None:
    """Integrate for one observer that is close to the image, with a lane for each point."""
    points, nodes, weights, half = work[0], work[1], work[2], line[HALF_LENGTH]
    along, aside = foot_on(line, lanes[_X + i], lanes[_Y + i], lanes[_Z + i], -1.0)
    count = line_rule(half, along, math.sqrt(aside), 4 / (1 + 4 * k * half), nodes, weights)
    for first in range(0, count, LANES):
        for n in range(LANES):
            for slot in range(_X, _LENGTH, LANES):
                points[slot + n] = lanes[slot + i]
            point = min(first + n, count - 1)
            points[_NODE + n], points[_WEIGHT + n] = nodes[point], weights[point]
        _sample(points, line, values, axes)
        for n in range(min(LANES, count - first)):
            _add(lanes, i, read(points, _FIELD + n), phasor(k * points[_NODE + n]))


@subroutine
def _load(lanes: Array, lines: Array, rows: Array) -> None:
    for i in range(LANES):
        line = lines[rows[min(i, len(rows) - 1)]]
        for column in range(DIRECTION_Z + 1):  # the centre, then the direction
            lanes[_X + LANES * column + i] = line[column]
        lanes[_LENGTH + i] = 2 * line[HALF_LENGTH]


@inlined
def _scatter(lanes: Array, shape: Array, k: float, out: Array) -> None:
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
    """Add to `out` (columns, rows), for a span of `rows` and the pairs within `distances`.

    The distances are from the observer to the centre of the source's image.
    """
    sources, first, functions, columns, shapes = basis
    tile, work = np.zeros((_TILE, _SIZE)), np.zeros((3, max(_SIZE, RULE_SIZE)))
    for start in range(span[0], span[1], _TILE * LANES):
        stop = min(start + _TILE * LANES, span[1])
        for top in range(start, stop, LANES):
            _load(tile[(top - start) // LANES], lines, rows[top:stop])
        for j in sources:
            for top in range(start, stop, LANES):
                lanes, line = tile[(top - start) // LANES], lines[j]
                highest, close = _choose_orders(lanes, line, k, distances, as_points)
                if not (highest or close):
                    continue
                for i in range(6 * LANES):
                    lanes[_CONSTANT + i] = 0.0
                for order in range(1, highest + 1):
                    _add_gauss(lanes, line, k, order, values, axes)
                for i in range(min(stop - top, LANES) if close else 0):
                    if lanes[_ORDER + i] == _CLOSE:
                        _add_close(lanes, i, line, k, values, axes, work)
                for entry in range(first[j], first[j + 1]):
                    column = columns[functions[entry]]
                    if column >= 0:
                        _scatter(lanes, shapes[entry], k, out[column, top:stop])
