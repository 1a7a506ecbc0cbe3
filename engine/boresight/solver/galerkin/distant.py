"""The integrals of `fill` between pieces that are well apart in air, for 32 observers at a time.

Most pairs need only two or three Gauss points on each piece. They get the same points here as in
`fill`, so an entry does not depend on which of the two found it. The symbols are those of
`fill`, and `solver.lanes` explains lanes and slots. Start at `integrate`.
"""

import math

from boresight.array_layouts import HALF_LENGTH, RADIUS, centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array
from boresight.ground.lookup import AIR_PATH, RANGE, Four, axis_of, least_range, locate_on_axis
from boresight.numerics import GAUSS_W, GAUSS_X, phasor
from boresight.solver.galerkin.quadrature import order_for
from boresight.solver.galerkin.terms import DIRECT, HALF_SPACE, Term, cos_sin
from boresight.solver.galerkin.tube import REACH
from boresight.solver.lanes import LANES, look_up, read, scaled, write, write_stencil

# The slots. First come the observer's row of `lines`, and the Gauss orders on the observer and on
# the source. The observer's order is 0 if the pair is not distant.
_X, _Y, _Z, _TX, _TY, _TZ, _HALF, _RADIUS, _ORDER, _SOURCE_ORDER = (LANES * n for n in range(10))
# For the present pair of points: cos(q s), sin(q s), cos(q t) and sin(q t), each times its Gauss
# weight, and then rho^2 and the observer's height above the source or its image.
_COS, _SIN, _SOURCE_COS, _SOURCE_SIN, _RHO2, _HEIGHT = (LANES * n for n in range(10, 16))
_BY_HEIGHT, _BY_RANGE = LANES * 16, LANES * 21  # the table's two stencils, of five slots each
# Complex slots: the four tabulated kernels, exp(-jkR) / R, and the four integrals.
_U, _Q, _W, _V, _WAVE, _EVEN_EVEN, _EVEN_ODD, _ODD_EVEN, _ODD_ODD = (
    LANES * n for n in range(26, 44, 2)
)
SIZE = LANES * 44

_FEWEST_DISTANT = 3  # pairs; fewer are not worth a pass over all the lanes
_HIGHEST_ORDER = 3  # a pair that needs more Gauss points than this is not distant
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
    """Tell whether `integrate`, having returned True, has found the integrals of lane i."""
    return lanes[_ORDER + i] > 0


@inlined
def integrals(lanes: Array, i: int) -> Four:
    """Return a lane's four integrals, in the order of `fill._integrate_pair`."""
    return (
        read(lanes, _EVEN_EVEN + i),
        read(lanes, _EVEN_ODD + i),
        read(lanes, _ODD_EVEN + i),
        read(lanes, _ODD_ODD + i),
    )


@subroutine
def _choose_orders(lanes: Array, source: Array, term: Term) -> tuple[int, int, int]:
    """Give each lane its two Gauss orders for the piece `source`, which is a row of `lines`.

    Return how many lanes are distant, and their highest orders on the observer and on the source.
    A distant pair needs few points, and is too far apart for `tube` to add anything.
    """
    cx, cy, cz = centre_of(source)
    source_half, source_radius = source[HALF_LENGTH], source[RADIUS]
    flip = 1.0 if term.part == DIRECT else -1.0
    k = term.k.real
    count = highest = source_highest = 0
    for i in range(LANES):
        dx, dy, dz = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        clearance = math.sqrt(dx * dx + dy * dy + dz * dz) - lanes[_HALF + i] - source_half
        least_r = math.sqrt(
            clearance * clearance + 0.5 * (lanes[_RADIUS + i] ** 2 + source_radius**2)
        )
        order = order_for(lanes[_HALF + i], least_r, k)
        source_order = order_for(source_half, least_r, k)
        beyond_tube = clearance >= REACH * max(lanes[_RADIUS + i], source_radius)
        distant = beyond_tube & (max(order, source_order) <= _HIGHEST_ORDER)
        # Multiplying by `distant` gives 0 for the other lanes, with no branch.
        lanes[_ORDER + i], lanes[_SOURCE_ORDER + i] = order * distant, source_order
        count += distant
        highest = max(highest, order * distant)
        source_highest = max(source_highest, source_order * distant)
    return count, highest, source_highest


@inlined
def _gauss_point(order: float, n: int, half: float, q: float) -> tuple[float, float, float]:
    """Return point n of a rule of two or three on (-half, half): s, cos(q s) and sin(q s).

    The last two are multiplied by the point's weight. The third point of a rule of two has none.
    """
    s = half * (GAUSS_X[2, n] if order == 2 else GAUSS_X[3, n])
    weight = half * (GAUSS_W[2, n] if order == 2 else GAUSS_W[3, n])
    cosine, sine = cos_sin(q * s)
    return s, cosine * weight, sine * weight


@subroutine
def _move_to_points(lanes: Array, source: Array, term: Term, m: int, n: int) -> None:
    """Fill the slots of the present pair of points: m on each observer, and n on the source."""
    (cx, cy, cz), (u, v, w) = centre_of(source), direction_of(source)
    source_half, source_radius2 = source[HALF_LENGTH], source[RADIUS] ** 2
    flip = 1.0 if term.part == DIRECT else -1.0
    k, q = term.k.real, term.q
    for i in range(LANES):
        s, cosine, sine = _gauss_point(lanes[_ORDER + i], m, lanes[_HALF + i], q)
        lanes[_COS + i], lanes[_SIN + i] = cosine, sine
        t, source_cosine, source_sine = _gauss_point(lanes[_SOURCE_ORDER + i], n, source_half, q)
        lanes[_SOURCE_COS + i], lanes[_SOURCE_SIN + i] = source_cosine, source_sine
        dx = lanes[_X + i] + s * lanes[_TX + i] - cx - t * u
        dy = lanes[_Y + i] + s * lanes[_TY + i] - cy - t * v
        height = lanes[_Z + i] + s * lanes[_TZ + i] - flip * (cz + t * w)
        rho2 = dx * dx + dy * dy + 0.5 * (lanes[_RADIUS + i] ** 2 + source_radius2)
        distance = math.sqrt(rho2 + height * height)
        lanes[_RHO2 + i], lanes[_HEIGHT + i] = rho2, height
        write(lanes, _WAVE + i, scaled(phasor(-k * distance), 1 / distance))


@inlined
def _add_sample(
    lanes: Array, i: int, vector: complex, scalar: complex, mixed: tuple[complex, complex]
) -> None:
    """Add the integrand at the present pair of points to the four integrals of lane i.

    `vector` is th_m . th_n U + tz_m tz_n Q, `scalar` is q^2 V, and `mixed` is q tz_m W and then
    q tz_n W. The steps and their names are those of `fill._integrate_pair`.
    """
    observer_w, source_w = mixed
    cosine, sine = lanes[_SOURCE_COS + i], lanes[_SOURCE_SIN + i]
    current_cos = scaled(vector, cosine) - scaled(observer_w, sine)
    current_sin = scaled(vector, sine) + scaled(observer_w, cosine)
    slope_cos = scaled(scalar, sine) + scaled(source_w, cosine)
    slope_sin = scaled(source_w, sine) - scaled(scalar, cosine)
    cosine, sine = lanes[_COS + i], lanes[_SIN + i]
    even_even, even_odd, odd_even, odd_odd = integrals(lanes, i)
    write(lanes, _EVEN_EVEN + i, even_even + scaled(current_cos, cosine) - scaled(slope_cos, sine))
    write(lanes, _EVEN_ODD + i, even_odd + scaled(current_sin, cosine) - scaled(slope_sin, sine))
    write(lanes, _ODD_EVEN + i, odd_even + scaled(current_cos, sine) + scaled(slope_cos, cosine))
    write(lanes, _ODD_ODD + i, odd_odd + scaled(current_sin, sine) + scaled(slope_sin, cosine))


@subroutine
def _add_free_space(lanes: Array, source: Array, term: Term) -> None:
    """Add a sample of the direct wave, or of the image in a perfect ground, to every lane.

    With g = exp(-jkR) / 4 pi R, Q is g. U and k^2 V are g for the source, and -g for its image.
    """
    u, v, w = direction_of(source)
    sign = _OVER_4PI if term.part == DIRECT else -_OVER_4PI
    scalar = sign * (term.q / term.k.real) ** 2
    for i in range(LANES):
        wave = read(lanes, _WAVE + i)
        vector = sign * (lanes[_TX + i] * u + lanes[_TY + i] * v) + _OVER_4PI * lanes[_TZ + i] * w
        _add_sample(lanes, i, scaled(wave, vector), scaled(wave, scalar), (0j, 0j))


@subroutine
def _add_half_space(lanes: Array, source: Array, term: Term, values: Array, axes: Array) -> None:
    """Add a sample of the wave that the soil reflects to every lane.

    As in `fill._kernels`, that is the table's kernels less those of an image of the same sign. The
    table has exp(-jkR) / R taken out, which leaves the image as 1 / 4 pi, or 1 / 4 pi k^2 in V.
    """
    u, v, w = direction_of(source)
    q = term.q
    image_v = _OVER_4PI / term.k.real**2
    by_range, by_height = axis_of(values, axes, RANGE), axis_of(values, axes, AIR_PATH)
    least_rho = least_range(axes)
    for i in range(LANES):
        rho = max(math.sqrt(lanes[_RHO2 + i]), least_rho)
        write_stencil(lanes, _BY_RANGE + i, locate_on_axis(by_range, rho))
        write_stencil(
            lanes, _BY_HEIGHT + i, locate_on_axis(by_height, max(lanes[_HEIGHT + i], 0.0))
        )
    look_up(lanes, values, _BY_HEIGHT, _BY_RANGE, _U)
    for i in range(LANES):
        wave, tz = read(lanes, _WAVE + i), lanes[_TZ + i]
        vector = scaled(read(lanes, _U + i) - _OVER_4PI, lanes[_TX + i] * u + lanes[_TY + i] * v)
        vector += scaled(read(lanes, _Q + i) - _OVER_4PI, tz * w)
        scalar = scaled(read(lanes, _V + i) - image_v, q * q)
        kernel_w = read(lanes, _W + i) * wave
        _add_sample(
            lanes,
            i,
            vector * wave,
            scalar * wave,
            (scaled(kernel_w, tz * q), scaled(kernel_w, w * q)),
        )


@subroutine
def integrate(lanes: Array, source: Array, term: Term, values: Array, axes: Array) -> bool:
    """Integrate a term between the piece `source` and each observer that is distant from it.

    Return False, with nothing found, in the soil or a lossy medium, or if too few are distant.
    """
    observer_in_soil, source_in_soil = term.soils
    if observer_in_soil or source_in_soil or term.k.imag != 0:
        return False
    count, highest, source_highest = _choose_orders(lanes, source, term)
    if count < _FEWEST_DISTANT:
        return False
    for i in range(8 * LANES):  # the real and imaginary slots of all four integrals
        lanes[_EVEN_EVEN + i] = 0.0
    for m in range(highest):
        for n in range(source_highest):
            _move_to_points(lanes, source, term, m, n)
            if term.part == HALF_SPACE:
                _add_half_space(lanes, source, term, values, axes)
            else:
                _add_free_space(lanes, source, term)
    # Scale each shape to be 1 at the end of its piece.
    q = term.q
    source_cosine, source_sine = cos_sin(q * source[HALF_LENGTH])
    for i in range(LANES):
        cosine, sine = cos_sin(q * lanes[_HALF + i])
        even_even, even_odd, odd_even, odd_odd = integrals(lanes, i)
        write(lanes, _EVEN_EVEN + i, scaled(even_even, 1 / (cosine * source_cosine)))
        write(lanes, _EVEN_ODD + i, scaled(even_odd, 1 / (cosine * source_sine)))
        write(lanes, _ODD_EVEN + i, scaled(odd_even, 1 / (sine * source_cosine)))
        write(lanes, _ODD_ODD + i, scaled(odd_odd, 1 / (sine * source_sine)))
    return True
