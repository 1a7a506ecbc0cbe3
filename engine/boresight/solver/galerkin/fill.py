"""Matrix entries between tents, with f a tent, f' its slope and t the wire's direction:

    Z = j omega mu  int int  (th.th U + tz tz Q) f f + (tz f f' + tz f' f) W - f' f' V

U = Q = k^2 V = exp(-jkR) / 4 pi R in an endless medium. A ground adds an image and the integrals
of `ground.sommerfeld`. Everywhere rho^2 includes the mean square of the two radii.
"""

import math

import numpy as np

from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.lookup import Four, interpolate, paths
from boresight.numerics import (
    GAUSS_W,
    GAUSS_X,
    MAX_ORDER,
    RULE_SIZE,
    foot_on,
    gauss_rule,
    inverse,
    line_rule,
    wave,
)

# Which part of the kernels.
DIRECT, PERFECT_IMAGE, HALF_SPACE = range(3)

# The part, whether observers and sources are in the soil, their medium's k, and free space's.
Term = tuple[int, tuple[bool, bool], complex, float]
# Pieces, then for each of their ends its place in the output (-1 for none).
Side = tuple[Array, Array]

_CLUSTER = 16


@inlined
def _kernels(
    term: Term, over_kk: complex, values: Array, axes: Array, rho2: float, z: float, sz: float
) -> Four:
    """U, Q, W and V."""
    part, soils, k, _ = term
    g = 0j
    if soils[0] == soils[1]:
        distance = math.sqrt(rho2 + (z - sz if part == DIRECT else z + sz) ** 2)
        g = wave(k, distance) * (1 / (4 * math.pi * distance))
    if part == DIRECT:
        return g, g, 0j, g * over_kk
    if part == PERFECT_IMAGE:
        return -g, g, 0j, -g * over_kk
    z_air, z_soil = paths(soils, z, sz)
    u, q, w, v = interpolate(values, axes, math.sqrt(rho2), z_air, z_soil, 0)
    return u - g, q - g, w, v - g * over_kk


@inlined
def _order(half: float, gap: float, k: float) -> int:
    by_distance = 2 if gap > 8 * half else 3 if gap > 3 * half else 5
    return min(max(by_distance, 2 if k * half < 0.2 else 3 + int(k * half)), MAX_ORDER)


@subroutine
def _clustered(here: Array, there: Array, flip: float, nodes: Array, weights: Array) -> int:
    """Points on `here` that crowd towards its ends, and towards those of `there` beside it."""
    half, cuts = here[6], (0.0, 0.0)
    for side in (-1.0, 1.0):
        reach = side * there[6]
        x, y, z = (
            there[0] + reach * there[3],
            there[1] + reach * there[4],
            there[2] + reach * there[5],
        )
        along, aside = foot_on(here, x, y, flip * z, 1.0)
        cuts = (cuts[1], along if abs(along) < 0.98 * half and aside < 0.25 * half * half else half)
    low, count = -half, 0
    for high in (min(cuts), max(cuts), half):
        for i in range(_CLUSTER if high > low else 0):
            x = 0.5 + 0.5 * GAUSS_X[_CLUSTER, i]
            nodes[count] = low + (high - low) * x**3 * (10 - 15 * x + 6 * x * x)
            weights[count] = (high - low) * 15 * (x * (1 - x)) ** 2 * GAUSS_W[_CLUSTER, i]
            count += 1
        low = high
    return count


@inlined
def _pair(term: Term, values: Array, axes: Array, here: Array, there: Array, work: Array) -> Four:
    """The entries between the ends of two pieces: 00, 01, 10 and 11."""
    part, soils, k, k_air = term
    flip = -1.0 if part != DIRECT and soils[0] == soils[1] else 1.0
    half, other = here[6], there[6]
    dx, dy, dz = here[0] - there[0], here[1] - there[1], flip * here[2] - there[2]
    gap = math.sqrt(dx * dx + dy * dy + dz * dz) - half - other
    if part == DIRECT and k.imag * gap < -30:
        return 0j, 0j, 0j, 0j
    pace = k.real if k.imag * gap > -6 else k_air
    radius2, over_kk = 0.5 * (here[7] ** 2 + there[7] ** 2), inverse(k * k)
    outer, outer_weights, inner, inner_weights = work[0], work[1], work[2], work[3]
    if gap < half:
        count = _clustered(here, there, flip, outer, outer_weights)
    else:
        count = gauss_rule(_order(half, gap, pace), half, outer, outer_weights)
    points = gauss_rule(_order(other, gap, pace), other, inner, inner_weights)
    level, upright = here[3] * there[3] + here[4] * there[4], here[5] * there[5]
    # Moments in x and y, which run from -1/2 to 1/2 along the two pieces.
    a = ax = ay = axy = w = wx = wy = v = 0j
    for m in range(count):
        s = outer[m]
        px, py, pz = here[0] + s * here[3], here[1] + s * here[4], here[2] + s * here[5]
        if gap < other:
            along, aside = foot_on(there, px, py, pz, flip)
            span = 6 / (1 + 2 * pace * other)
            points = line_rule(other, along, math.sqrt(aside + radius2), span, inner, inner_weights)
        sum_a = sum_ay = sum_w = sum_wy = sum_v = 0j
        for n in range(points):
            t, weight = inner[n], inner_weights[n]
            rho2 = (px - there[0] - t * there[3]) ** 2 + (py - there[1] - t * there[4]) ** 2
            four = _kernels(
                term, over_kk, values, axes, rho2 + radius2, pz, there[2] + t * there[5]
            )
            vector, mixed = (four[0] * level + four[1] * upright) * weight, four[2] * weight
            y = t * (0.5 / other)
            sum_a, sum_ay = sum_a + vector, sum_ay + vector * y
            sum_w, sum_wy, sum_v = sum_w + mixed, sum_wy + mixed * y, sum_v + four[3] * weight
        weight, x = outer_weights[m], s * (0.5 / half)
        a, ax = a + sum_a * weight, ax + sum_a * (weight * x)
        ay, axy = ay + sum_ay * weight, axy + sum_ay * (weight * x)
        w, wx, wy = w + sum_w * weight, wx + sum_w * (weight * x), wy + sum_wy * weight
        v += sum_v * weight
    rise, other_rise = here[5] * (0.5 / other), there[5] * (0.5 / half)
    by_x, by_y = 0.5 * (ax + other_rise * w), 0.5 * (ay + rise * w)
    by_both = axy + rise * wx + other_rise * wy - v * (0.25 / (half * other))
    return (
        0.25 * a - by_x - by_y + by_both,
        0.25 * a - by_x + by_y - by_both,
        0.25 * a + by_x - by_y - by_both,
        0.25 * a + by_x + by_y + by_both,
    )


@kernel
def add_pairs(
    lines: Array,
    signs: Array,
    observers: Side,
    sources: Side,
    term: Term,
    values: Array,
    axes: Array,
    scale: complex,
    out: Array,
) -> None:
    """Add one term, times `scale`, to `out` (columns, rows)."""
    work = np.empty((4, RULE_SIZE))
    for j in range(len(sources[0])):
        source = sources[0][j]
        for i in range(len(observers[0])):
            observer = observers[0][i]
            entries = _pair(term, values, axes, lines[observer], lines[source], work)
            for end in range(2):
                for other in range(2):
                    row, column = observers[1][i, end], sources[1][j, other]
                    if row >= 0 and column >= 0:
                        sign = signs[observer, end] * signs[source, other]
                        out[column, row] += entries[2 * end + other] * (scale * sign)
