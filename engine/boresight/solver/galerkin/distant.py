"""The integrals of `fill` between pieces that are well apart in air, for 32 observers at a time.

Most pairs need only two or three Gauss points on each piece. They get the same points here as in
`fill`, so an entry does not depend on which of the two found it.
"""

import math

from boresight.array_layouts import HALF_LENGTH, RADIUS, centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array
from boresight.ground.lookup import AIR_PATH, RANGE, Four, axis_of, least_range, place_on
from boresight.numerics import GAUSS_W, GAUSS_X, phasor
from boresight.solver.galerkin.quadrature import order_for
from boresight.solver.galerkin.terms import DIRECT, HALF_SPACE, Term, cos_sin
from boresight.solver.galerkin.tube import REACH
from boresight.solver.lanes import LANES, look_up, read, scaled, write, write_stencil

# Slots: a row of `lines` for the observer, then its Gauss order (0 if the pair is not distant) and
# the source's, then the weighted shapes at the present points, and the distances between them.
_X, _Y, _Z, _TX, _TY, _TZ, _HALF, _RADIUS, _ORDER, _SOURCE_ORDER = (LANES * n for n in range(10))
_COS, _SIN, _SOURCE_COS, _SOURCE_SIN, _RHO2, _HEIGHT = (LANES * n for n in range(10, 16))
_BY_HEIGHT, _BY_RANGE = LANES * 16, LANES * 21  # five slots each
# Complex slots: the four tabulated kernels, exp(-jkR) / R, and the four integrals.
_U, _Q, _W, _V, _WAVE, _EVEN_EVEN, _EVEN_ODD, _ODD_EVEN, _ODD_ODD = (
    LANES * n for n in range(26, 44, 2)
)
SIZE = LANES * 44

_FEWEST = 3  # distant pairs that are worth a pass over all the lanes
_OVER_4PI = 1 / (4 * math.pi)


@subroutine
def load(lanes: Array, lines: Array, pieces: Array) -> None:
    """Put the first `LANES` of `pieces` in the lanes, repeating the last if there are fewer."""
    for i in range(LANES):
        line = lines[pieces[min(i, len(pieces) - 1)]]
        for column in range(RADIUS + 1):
            lanes[_X + LANES * column + i] = line[column]


@inlined
def is_distant(lanes: Array, i: int) -> bool:
    """Tell whether `integrate` has served this lane."""
    return lanes[_ORDER + i] > 0


@inlined
def integrals(lanes: Array, i: int) -> Four:
    """Return a lane's entries between the even and odd shapes: ee, eo, oe and oo."""
    return (
        read(lanes, _EVEN_EVEN + i),
        read(lanes, _EVEN_ODD + i),
        read(lanes, _ODD_EVEN + i),
        read(lanes, _ODD_ODD + i),
    )


@subroutine
def _choose_orders(lanes: Array, there: Array, term: Term) -> tuple[int, int, int]:
    """Return how many lanes are distant, and the highest orders on the observers and the source."""
    (cx, cy, cz), other, radius = centre_of(there), there[HALF_LENGTH], there[RADIUS]
    flip, k = 1.0 if term.part == DIRECT else -1.0, term.k.real
    count = highest = source_highest = 0
    for i in range(LANES):
        dx, dy, dz = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        gap = math.sqrt(dx * dx + dy * dy + dz * dz) - lanes[_HALF + i] - other
        smooth = math.sqrt(gap * gap + 0.5 * (lanes[_RADIUS + i] ** 2 + radius**2))
        order, source_order = order_for(lanes[_HALF + i], smooth, k), order_for(other, smooth, k)
        distant = (gap >= REACH * max(lanes[_RADIUS + i], radius)) & (max(order, source_order) <= 3)
        lanes[_ORDER + i], lanes[_SOURCE_ORDER + i] = order * distant, source_order
        count += distant
        highest = max(highest, order * distant)
        source_highest = max(source_highest, source_order * distant)
    return count, highest, source_highest


@inlined
def _point(order: float, n: int, half: float, q: float) -> tuple[float, float, float]:
    """Return where a rule of two or three points has point n, and the weighted cosine and sine.

    The third point of a rule of two has no weight.
    """
    s = half * (GAUSS_X[2, n] if order == 2 else GAUSS_X[3, n])
    weight = half * (GAUSS_W[2, n] if order == 2 else GAUSS_W[3, n])
    cosine, sine = cos_sin(q * s)
    return s, cosine * weight, sine * weight


@subroutine
def _place(lanes: Array, there: Array, term: Term, m: int, n: int) -> None:
    """Find the shapes and the wave between point m of each observer and point n of the source."""
    (cx, cy, cz), (u, v, w) = centre_of(there), direction_of(there)
    other, radius2 = there[HALF_LENGTH], there[RADIUS] ** 2
    flip, k, q = 1.0 if term.part == DIRECT else -1.0, term.k.real, term.q
    for i in range(LANES):
        s, lanes[_COS + i], lanes[_SIN + i] = _point(lanes[_ORDER + i], m, lanes[_HALF + i], q)
        t, cosine, sine = _point(lanes[_SOURCE_ORDER + i], n, other, q)
        lanes[_SOURCE_COS + i], lanes[_SOURCE_SIN + i] = cosine, sine
        dx = lanes[_X + i] + s * lanes[_TX + i] - cx - t * u
        dy = lanes[_Y + i] + s * lanes[_TY + i] - cy - t * v
        height = lanes[_Z + i] + s * lanes[_TZ + i] - flip * (cz + t * w)
        rho2 = dx * dx + dy * dy + 0.5 * (lanes[_RADIUS + i] ** 2 + radius2)
        distance = math.sqrt(rho2 + height * height)
        lanes[_RHO2 + i], lanes[_HEIGHT + i] = rho2, height
        write(lanes, _WAVE + i, scaled(phasor(-k * distance), 1 / distance))


@inlined
def _add(
    lanes: Array, i: int, vector: complex, scalar: complex, rises: tuple[complex, complex]
) -> None:
    """Add a pair of points to the four integrals.

    `vector` joins the two currents, and `scalar` their slopes over q. `rises` join the observer's
    current to the source's slope, and the observer's slope to the source's current.
    """
    rise, source_rise = rises
    cosine, sine = lanes[_SOURCE_COS + i], lanes[_SOURCE_SIN + i]
    current_c = scaled(vector, cosine) - scaled(rise, sine)
    current_s = scaled(vector, sine) + scaled(rise, cosine)
    slope_c = scaled(scalar, sine) + scaled(source_rise, cosine)
    slope_s = scaled(source_rise, sine) - scaled(scalar, cosine)
    cosine, sine = lanes[_COS + i], lanes[_SIN + i]
    ee, eo, oe, oo = integrals(lanes, i)
    write(lanes, _EVEN_EVEN + i, ee + scaled(current_c, cosine) - scaled(slope_c, sine))
    write(lanes, _EVEN_ODD + i, eo + scaled(current_s, cosine) - scaled(slope_s, sine))
    write(lanes, _ODD_EVEN + i, oe + scaled(current_c, sine) + scaled(slope_c, cosine))
    write(lanes, _ODD_ODD + i, oo + scaled(current_s, sine) + scaled(slope_s, cosine))


@subroutine
def _add_free(lanes: Array, there: Array, term: Term) -> None:
    """Add the kernels of free space, or of the image in a perfect ground."""
    u, v, w = direction_of(there)
    sign = _OVER_4PI if term.part == DIRECT else -_OVER_4PI
    scalar = sign * (term.q / term.k.real) ** 2
    for i in range(LANES):
        wave = read(lanes, _WAVE + i)
        along = sign * (lanes[_TX + i] * u + lanes[_TY + i] * v) + _OVER_4PI * lanes[_TZ + i] * w
        _add(lanes, i, scaled(wave, along), scaled(wave, scalar), (0j, 0j))


@subroutine
def _add_half_space(lanes: Array, there: Array, term: Term, values: Array, axes: Array) -> None:
    """Add the tabulated kernels, less those of an image of the same sign."""
    (u, v, w), q, image_v = direction_of(there), term.q, _OVER_4PI / term.k.real**2
    by_range, by_height = axis_of(values, axes, RANGE), axis_of(values, axes, AIR_PATH)
    least = least_range(axes)
    for i in range(LANES):
        rho = max(math.sqrt(lanes[_RHO2 + i]), least)
        write_stencil(lanes, _BY_RANGE + i, place_on(by_range, rho))
        write_stencil(lanes, _BY_HEIGHT + i, place_on(by_height, max(lanes[_HEIGHT + i], 0.0)))
    look_up(lanes, values, _BY_HEIGHT, _BY_RANGE, _U)
    for i in range(LANES):
        wave, up = read(lanes, _WAVE + i), lanes[_TZ + i]
        vector = scaled(read(lanes, _U + i) - _OVER_4PI, lanes[_TX + i] * u + lanes[_TY + i] * v)
        vector += scaled(read(lanes, _Q + i) - _OVER_4PI, up * w)
        scalar, mixed = scaled(read(lanes, _V + i) - image_v, q * q), read(lanes, _W + i) * wave
        _add(lanes, i, vector * wave, scalar * wave, (scaled(mixed, up * q), scaled(mixed, w * q)))


@subroutine
def integrate(lanes: Array, there: Array, term: Term, values: Array, axes: Array) -> bool:
    """Integrate a term from the source `there` to the distant lanes; False if they are too few."""
    if term.soils[0] or term.soils[1] or term.k.imag != 0:
        return False
    count, highest, source_highest = _choose_orders(lanes, there, term)
    if count < _FEWEST:
        return False
    for i in range(8 * LANES):
        lanes[_EVEN_EVEN + i] = 0.0
    for m in range(highest):
        for n in range(source_highest):
            _place(lanes, there, term, m, n)
            if term.part == HALF_SPACE:
                _add_half_space(lanes, there, term, values, axes)
            else:
                _add_free(lanes, there, term)
    q = term.q
    other_cosine, other_sine = cos_sin(q * there[HALF_LENGTH])
    for i in range(LANES):
        cosine, sine = cos_sin(q * lanes[_HALF + i])
        ee, eo, oe, oo = integrals(lanes, i)
        write(lanes, _EVEN_EVEN + i, scaled(ee, 1 / (cosine * other_cosine)))
        write(lanes, _EVEN_ODD + i, scaled(eo, 1 / (cosine * other_sine)))
        write(lanes, _ODD_EVEN + i, scaled(oe, 1 / (sine * other_cosine)))
        write(lanes, _ODD_ODD + i, scaled(oo, 1 / (sine * other_sine)))
    return True
