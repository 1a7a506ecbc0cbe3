"""The fields of `Elements` at points, by quadrature.

Element j adds to column `columns[j]` of `out` (points, columns, xyz). E is written over
-j omega mu, and H as it is. A point's fourth number is the radius of any wire that it lies in.
"""

import math

import numpy as np

from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.fresnel import Mirror, specular
from boresight.ground.lookup import Vector, dipole_field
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

_NEAR = 8  # half lengths, within which the rule must follow 1/R


@subroutine
def _rule(half: float, along: float, aside: float, k: float, nodes: Array, weights: Array) -> int:
    """Points on a wire for an observer at `along` and the squared distance `aside`."""
    if half == 0:
        nodes[0], weights[0] = 0.0, 1.0
        return 1
    squared = (along * along + aside) / (half * half)
    if squared < _NEAR**2:
        return line_rule(half, along, math.sqrt(aside), 1.5 / (1 + k * half), nodes, weights)
    order = max(wave_order(2 * k * half), 4 if squared < 30**2 else 3 if squared < 200**2 else 2)
    return gauss_rule(order, half, nodes, weights)


@inlined
def _current(abc: Array, q: float, s: float) -> tuple[complex, complex]:
    """The current and its slope."""
    shape = phasor(q * s)
    current = abc[0] + abc[1] * shape.imag + abc[2] * shape.real
    return current, q * (abc[1] * shape.real - abc[2] * shape.imag)


@inlined
def _green(k: complex, squared: float) -> tuple[complex, complex]:
    """g = exp(-jkR) / 4 pi R, and g' / R."""
    distance = math.sqrt(squared)
    g = wave(k, distance) * (1 / (4 * math.pi * distance))
    return g, g * (1 + 1j * k * distance) * (-1 / squared)


@subroutine
def _free_field(
    point: Array,
    flip: float,
    line: Array,
    abc: Array,
    waves: tuple[float, float, complex, float],
    magnetic: bool,
    nodes: Array,
    weights: Array,
) -> Field:
    """In an endless medium, at the point or, with a `flip` of -1, at its mirror image."""
    q, finest, k, lumped = waves
    half = line[6]
    along, aside = foot_on(line, point[0], point[1], point[2], flip)
    aside += point[3] ** 2
    if aside < 1e-18 * half * half:
        aside = 1e-18 * half * half
    if aside + along * along == 0:
        return 0j, 0j, 0j
    count = _rule(half, along, aside, finest, nodes, weights)
    near, over_kk = along * along + aside < (_NEAR * half) ** 2, inverse(k * k)
    as_point = along * along + aside >= lumped * lumped
    axial = outward = 0j  # of the wire's direction, and of the vector from its centre
    for i in range(count):
        current, slope = _current(abc, q, nodes[i])
        s = 0.0 if as_point else nodes[i]
        squared = aside + (along - s) ** 2
        g, d = _green(k, squared)
        if magnetic:
            axial += weights[i] * current * d
            continue
        if near and not as_point:  # by charges, since the dipoles' 1/R^3 terms nearly cancel
            gradient = weights[i] * slope * d * over_kk
            axial += weights[i] * current * g
        else:
            gradient = weights[i] * current * (3 * d * over_kk + g) * ((s - along) / squared)
            axial += weights[i] * current * (g + d * over_kk)
        outward += gradient
        axial -= gradient * s
    if near and not (as_point or magnetic):
        for s in (-half, half):
            charge = _current(abc, q, s)[0] * _green(k, aside + (along - s) ** 2)[1] * over_kk
            outward -= charge * (s / half)
            axial += charge * half
    x, y, z = point[0] - line[0], point[1] - line[1], flip * point[2] - line[2]
    u, v, w = line[3], line[4], line[5]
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
    """`waves` is q and k of the elements, the medium's k, and the range where wires are points."""
    nodes, weights = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    for i in range(len(points)):
        point = points[i]
        for j in range(len(lines)):
            line = lines[j]
            for side in range(1 if mirror[0] == 0 else 2):
                x, y, z = _free_field(
                    point, 1.0 - 2 * side, line, coefficients[j], waves, magnetic, nodes, weights
                )
                if side:
                    weight = mirror[0] if magnetic else -mirror[0]
                    x, y, z = x * weight, y * weight, -z * weight
                if side and mirror[1] != 0:
                    usual, other, px, py = specular(
                        mirror, point[0], point[1], point[2], line[0], line[1], line[2]
                    )
                    if magnetic:
                        usual, other = other, usual
                    across = (other - usual) * (x * px + y * py)
                    x, y, z = usual * x + across * px, usual * y + across * py, usual * z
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
    """The Sommerfeld integrals' part, into column 0."""
    nodes, weights = np.empty(RULE_SIZE), np.empty(RULE_SIZE)
    flip = -1.0 if soils[0] == soils[1] else 1.0
    for i in range(len(points)):
        point: Vector = (points[i, 0], points[i, 1], points[i, 2])
        for j in range(len(lines)):
            line = lines[j]
            u, v, w = line[3], line[4], line[5]
            along, aside = foot_on(line, point[0], point[1], point[2], flip)
            for n in range(
                _rule(line[6], along, aside + axes[0, 0] ** 2 * 1e-6, finest, nodes, weights)
            ):
                s = nodes[n]
                source = (line[0] + s * u, line[1] + s * v, line[2] + s * w)
                field = dipole_field(values, axes, soils, magnetic, point, source, (u, v, w))
                moment = weights[n] * _current(coefficients[j], q, s)[0]
                for axis in range(3):
                    out[i, 0, axis] += moment * field[axis]


@kernel
def mark_inside_wires(points: Array, lines: Array) -> None:
    """NEC's rule: a point inside a wire is taken on its surface."""
    for i in range(len(points)):
        for j in range(len(lines)):
            along, aside = foot_on(lines[j], points[i, 0], points[i, 1], points[i, 2], 1.0)
            if abs(along) <= 1.0002 * lines[j, 6] and aside < 0.9 * lines[j, 7] ** 2:
                points[i, 3] = lines[j, 7]
                break
