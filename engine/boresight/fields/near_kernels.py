"""The kernels of the near field, which integrate the field of each wire's current at given points.

A straight wire along the unit vector t, with the current I(s), gives

    E / (-j omega mu) = integral of I(s) (t g + grad(t . grad g) / k^2) ds
    H = integral of I(s) (grad g) x t ds
    g = exp(-j k R) / (4 pi R)

where R is the distance in metres from s to the observer, and k is the wavenumber of the medium. See
R. F. Harrington, "Time-Harmonic Electromagnetic Fields", 1961. The kernels write E without the
factor -j omega mu, and H as it is, in A/m.

`points` is (n, 4): x, y and z in metres, then the radius of the wire that the point is inside, or
0. `lines` and `coefficients` are those of `Elements`. Each kernel adds to `out`, which is complex
with the axes (point, column, x y z), so that different wires may add to different columns.
"""

import math

import numpy as np

from boresight.array_layouts import (
    CONSTANT,
    COSINE,
    HALF_LENGTH,
    RADIUS,
    SINE,
    centre_of,
    direction_of,
)
from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.fresnel import Mirror, specular
from boresight.ground.lookup import Vector, dipole_field, least_range
from boresight.nec2_numbers import INSIDE_HALF_LENGTHS, INSIDE_RADIUS_SQUARED
from boresight.numerics import (
    RULE_SIZE,
    foot_on,
    gauss_rule,
    inverse,
    line_rule,
    phasor,
    wave,
    wave_order,
)

Field = tuple[complex, complex, complex]

_X, _Y, _Z, _ENCLOSING_RADIUS = range(4)  # the columns of `points`
_NEAR = 8  # half lengths from a wire's centre, within which the quadrature must follow 1/R
# Beyond that, a wire gets at least four Gauss points, then three and two from these half lengths.
_THREE_POINTS_FROM, _TWO_POINTS_FROM = 30, 200


@subroutine
def _wire_rule(
    half: float, along: float, rho2: float, k: float, nodes: Array, weights: Array
) -> int:
    """Write a quadrature rule along a wire of half length `half`, and return its number of points.

    The observer is `along` metres along the axis from the centre, and `rho2` is its squared
    distance from the axis. The further away it is, the fewer points are needed.
    """
    if half == 0:
        nodes[0], weights[0] = 0.0, 1.0
        return 1
    squared = (along * along + rho2) / (half * half)  # the distance in half lengths, squared
    if squared < _NEAR**2:
        return line_rule(half, along, math.sqrt(rho2), 1.5 / (1 + k * half), nodes, weights)
    order_for_phase = wave_order(2 * k * half)
    if squared < _THREE_POINTS_FROM**2:
        order_for_distance = 4
    elif squared < _TWO_POINTS_FROM**2:
        order_for_distance = 3
    else:
        order_for_distance = 2
    return gauss_rule(max(order_for_phase, order_for_distance), half, nodes, weights)


@inlined
def _current(abc: Array, q: float, s: float) -> tuple[complex, complex]:
    """Return I(s) = A + B sin(q s) + C cos(q s) in amperes, and its slope dI/ds in A/m."""
    cos_sin = phasor(q * s)
    current = abc[CONSTANT] + abc[SINE] * cos_sin.imag + abc[COSINE] * cos_sin.real
    slope = q * (abc[SINE] * cos_sin.real - abc[COSINE] * cos_sin.imag)
    return current, slope


@inlined
def _green(k: complex, squared: float) -> tuple[complex, complex]:
    """Return g = exp(-j k R) / (4 pi R) and d = (dg/dR) / R, where `squared` is R^2.

    The gradient of g is d times the vector from the source to the observer.
    """
    distance = math.sqrt(squared)
    g = wave(k, distance) * (1 / (4 * math.pi * distance))
    return g, g * (1 + 1j * k * distance) * (-1 / squared)


@subroutine
def _unbounded_field(
    point: Array,
    flip: float,
    line: Array,
    abc: Array,
    waves: tuple[float, float, complex, float],
    magnetic: bool,
    nodes: Array,
    weights: Array,
) -> Field:
    """Return x, y and z of one wire's field in an unbounded medium, by the module's equations.

    With a `flip` of -1 rather than 1, it is the field at the point's mirror image in z = 0. `abc`
    is the wire's row of `coefficients`, `waves` is as for `add_direct_and_image`, and `nodes` and
    `weights` are work space.

    With r the vector from s to the observer, and the d of `_green`, the two integrands are

        for E:  I(s) ((g + d / k^2) t - (g + 3 d / k^2) (t . r) r / R^2)
        for H:  I(s) d r x t

    Close to the wire, the terms of E in 1 / R^3 nearly cancel. There the second term is integrated
    by parts, which gives the field of the charge along the wire and at its two ends:

        (integral of I'(s) grad g ds - [I(s) grad g] from the first end to the second) / k^2
    """
    q, largest_k, k, lumped = waves
    half = line[HALF_LENGTH]
    along, rho2 = foot_on(line, point[_X], point[_Y], point[_Z], flip)
    rho2 += point[_ENCLOSING_RADIUS] ** 2
    if rho2 < 1e-18 * half * half:  # keeps the field finite on the axis
        rho2 = 1e-18 * half * half
    if rho2 + along * along == 0:
        return 0j, 0j, 0j
    count = _wire_rule(half, along, rho2, largest_k, nodes, weights)
    near = along * along + rho2 < (_NEAR * half) ** 2
    over_kk = inverse(k * k)
    as_point = along * along + rho2 >= lumped * lumped
    # With c the vector from the wire's centre to the observer, r = c - s t. So the sums need only
    # two numbers: E = axial t + outward c, and H = axial c x t.
    axial = outward = 0j
    for i in range(count):
        current, slope = _current(abc, q, nodes[i])
        s = 0.0 if as_point else nodes[i]
        squared = rho2 + (along - s) ** 2
        g, d = _green(k, squared)
        if magnetic:
            axial += weights[i] * current * d
            continue
        if near and not as_point:  # by charges, since the dipoles' 1/R^3 terms nearly cancel
            times_r = weights[i] * slope * d * over_kk
            axial += weights[i] * current * g
        else:
            times_r = weights[i] * current * (3 * d * over_kk + g) * ((s - along) / squared)
            axial += weights[i] * current * (g + d * over_kk)
        outward += times_r
        axial -= times_r * s
    if near and not (as_point or magnetic):
        for s in (-half, half):  # the charges at the two ends; s / half is the sign of each
            current, _ = _current(abc, q, s)
            _, d = _green(k, rho2 + (along - s) ** 2)
            charge = current * d * over_kk
            outward -= charge * (s / half)
            axial += charge * half
    cx, cy, cz = centre_of(line)
    x, y, z = point[_X] - cx, point[_Y] - cy, flip * point[_Z] - cz
    u, v, w = direction_of(line)
    if magnetic:
        return axial * (y * w - z * v), axial * (z * u - x * w), axial * (x * v - y * u)
    return axial * u + outward * x, axial * v + outward * y, axial * w + outward * z


@kernel
def add_direct_and_image(
    points: Array,
    lines: Array,
    coefficients: Array,
    columns: Array,
    waves: tuple[float, float, complex, float],
    magnetic: bool,
    mirror: Mirror,
    out: Array,
) -> None:
    """Add the field of each wire, and of its image in `mirror`, to `out`.

    Wire j adds to the column `columns[j]`. `magnetic` chooses H rather than E. `waves` holds the q
    and the k of `Elements`, the wavenumber of the medium, and the distance in metres beyond which a
    wire acts as one element at its centre.

    The image's field is the wire's own field at the mirror image of the point, reflected. Over soil
    it is then weighted by Fresnel's coefficients, with n the normal to the plane of incidence:

        E = R_v E_image + (R_h - R_v) (E_image . n) n

    For H, the two coefficients change places.
    """
    nodes, weights = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    for i in range(len(points)):
        point = points[i]
        for j in range(len(lines)):
            line = lines[j]
            for is_image in range(1 if mirror.image_weight == 0 else 2):
                flip = 1.0 - 2 * is_image  # 1 for the wire itself, and -1 for its image
                x, y, z = _unbounded_field(
                    point, flip, line, coefficients[j], waves, magnetic, nodes, weights
                )
                if is_image:
                    # A perfect ground reverses the horizontal parts of E, and the vertical of H.
                    weight = mirror.image_weight if magnetic else -mirror.image_weight
                    x, y, z = x * weight, y * weight, -z * weight
                if is_image and mirror.impedance_ratio != 0:
                    cx, cy, cz = centre_of(line)
                    r_v, r_h, nx, ny = specular(mirror, point[_X], point[_Y], point[_Z], cx, cy, cz)
                    if magnetic:
                        r_v, r_h = r_h, r_v
                    along_n = (r_h - r_v) * (x * nx + y * ny)
                    x, y, z = r_v * x + along_n * nx, r_v * y + along_n * ny, r_v * z
                out[i, columns[j], 0] += x
                out[i, columns[j], 1] += y
                out[i, columns[j], 2] += z


@kernel
def add_tabulated(
    points: Array,
    lines: Array,
    coefficients: Array,
    q: float,
    finest: float,
    magnetic: bool,
    soils: tuple[bool, bool],
    values: Array,
    axes: Array,
    out: Array,
) -> None:
    """Add the part of the field that Sommerfeld's integrals give to column 0 of `out`.

    It is the integral of I(s) G(s) ds along each wire, where G is the field of a unit element at s,
    interpolated from the table `values` and `axes` (see `ground.tables`). `soils` says whether the
    points, and whether the wires, are in the soil. `finest` is the k of `Elements`.
    """
    nodes, weights = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    observer_in_soil, source_in_soil = soils
    # Within one medium the integrals peak at the source's image, and otherwise at the source.
    flip = -1.0 if observer_in_soil == source_in_soil else 1.0
    least_rho = least_range(axes)
    for i in range(len(points)):
        point: Vector = (points[i, _X], points[i, _Y], points[i, _Z])
        for j in range(len(lines)):
            line = lines[j]
            (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
            along, rho2 = foot_on(line, point[_X], point[_Y], point[_Z], flip)
            rho2 += least_rho**2 * 1e-6  # keeps the rule finite for a point on the axis
            for n in range(_wire_rule(line[HALF_LENGTH], along, rho2, finest, nodes, weights)):
                s = nodes[n]
                source = (cx + s * u, cy + s * v, cz + s * w)
                field = dipole_field(values, axes, soils, magnetic, point, source, (u, v, w))
                current, _ = _current(coefficients[j], q, s)
                moment = weights[n] * current
                for axis in range(3):
                    out[i, 0, axis] += moment * field[axis]


@kernel
def mark_inside_wires(points: Array, lines: Array) -> None:
    """Give each point that lies inside a wire that wire's radius, in its fourth column.

    The kernels add its square to the point's squared distance from the axis of every wire. So a
    point on the axis is taken on the surface, as in NEC-2, and its field is finite.
    """
    for i in range(len(points)):
        for j in range(len(lines)):
            along, rho2 = foot_on(lines[j], points[i, _X], points[i, _Y], points[i, _Z], 1.0)
            if (
                abs(along) <= INSIDE_HALF_LENGTHS * lines[j, HALF_LENGTH]
                and rho2 < INSIDE_RADIUS_SQUARED * lines[j, RADIUS] ** 2
            ):
                points[i, _ENCLOSING_RADIUS] = lines[j, RADIUS]
                break
