"""Matrix entries between tents, with f a tent, f' its slope and t the wire's direction:

    Z = j omega mu  int int  (th.th U + tz tz Q) f f + (tz f f' + tz f' f) W - f' f' V

U = Q = k^2 V = exp(-jkR) / 4 pi R in an endless medium. A ground adds an image and the integrals
of `ground.sommerfeld`. Everywhere rho^2 includes the mean square of the two radii, and `tube` adds
what that lacks between near pieces.

On each piece the two tents are half the sum and half the difference of an even shape,
cos(q s) / cos(q h), and an odd one, sin(q s) / sin(q h), for s in (-h, h).
"""

import math
from typing import NamedTuple

import numpy as np

from boresight.compiled import inlined, kernel
from boresight.constants import Array
from boresight.ground.lookup import Four, interpolate, paths
from boresight.numerics import RULE_SIZE, foot_on, gauss_rule, inverse, line_rule, wave
from boresight.solver.galerkin.quadrature import HALF, RADIUS, clustered_rule, order_for
from boresight.solver.galerkin.tube import REACH, tube_moments

# Which part of the kernels.
DIRECT, PERFECT_IMAGE, HALF_SPACE = range(3)


class Term(NamedTuple):
    """One part of the kernels, between the pieces of one medium and those of one medium."""

    part: int
    soils: tuple[bool, bool]  # whether the observers, and the sources, are in the soil
    k: complex  # of the medium; of the soil, between air and soil
    q: float  # of the tents
    static: tuple[complex, complex, complex]  # the limits of 4 pi R times U, Q and V, as R -> 0


# Pieces, then for each of their ends its place in the output (-1 for none).
Side = tuple[Array, Array]


@inlined
def _kernels(
    term: Term, over_kk: complex, values: Array, axes: Array, rho2: float, z: float, sz: float
) -> Four:
    """Return U, Q, W and V."""
    g = 0j
    if term.soils[0] == term.soils[1]:
        distance = math.sqrt(rho2 + (z - sz if term.part == DIRECT else z + sz) ** 2)
        g = wave(term.k, distance) * (1 / (4 * math.pi * distance))
    if term.part == DIRECT:
        return g, g, 0j, g * over_kk
    if term.part == PERFECT_IMAGE:
        return -g, g, 0j, -g * over_kk
    z_air, z_soil = paths(term.soils, z, sz)
    u, q, w, v = interpolate(values, axes, math.sqrt(rho2), z_air, z_soil, 0)
    return u - g, q - g, w, v - g * over_kk


@inlined
def _cos_sin(x: float) -> tuple[float, float]:
    """Return both to 1e-11 for the angles, below 0.25, that half a piece spans."""
    y = x * x
    cosine = 1 + y * (-1 / 2 + y * (1 / 24 + y * (-1 / 720 + y * (1 / 40320))))
    return cosine, x + x * y * (-1 / 6 + y * (1 / 120 + y * (-1 / 5040)))


@inlined
def _scaled(z: complex, x: float) -> complex:
    """Multiply without making a complex number of x."""
    return complex(z.real * x, z.imag * x)


@inlined
def _pair(term: Term, values: Array, axes: Array, here: Array, there: Array, work: Array) -> Four:
    """Return the entries between the even and odd shapes of two pieces: ee, eo, oe and oo."""
    k, q = term.k, term.q
    flip = -1.0 if term.part != DIRECT and term.soils[0] == term.soils[1] else 1.0
    half, other = here[HALF], there[HALF]
    dx, dy, dz = here[0] - there[0], here[1] - there[1], flip * here[2] - there[2]
    gap = math.sqrt(dx * dx + dy * dy + dz * dz) - half - other
    if term.part == DIRECT and k.imag * gap < -30:
        return 0j, 0j, 0j, 0j
    pace = k.real if k.imag * gap > -6 else q
    radius2, over_kk = 0.5 * (here[RADIUS] ** 2 + there[RADIUS] ** 2), inverse(k * k)
    smooth = math.sqrt(max(gap, 0.0) ** 2 + radius2)  # the kernels vary over this distance
    outer, outer_weights, inner, inner_weights = work[0], work[1], work[2], work[3]
    if smooth < half:
        count = clustered_rule(here, there, flip, outer, outer_weights)
    else:
        count = gauss_rule(order_for(half, smooth, pace), half, outer, outer_weights)
    points = gauss_rule(order_for(other, smooth, pace), other, inner, inner_weights)
    level, upright = here[3] * there[3] + here[4] * there[4], here[5] * there[5]
    rise, other_rise = here[5] * q, there[5] * q
    cc = cs = sc = ss = 0j  # by the cosine or sine along `here`, then along `there`
    for m in range(count):
        s = outer[m]
        px, py, pz = here[0] + s * here[3], here[1] + s * here[4], here[2] + s * here[5]
        if smooth < other:
            along, aside = foot_on(there, px, py, pz, flip)
            span = 6 / (1 + 2 * pace * other)
            points = line_rule(other, along, math.sqrt(aside + radius2), span, inner, inner_weights)
        # What the observer's current, and its slope over q, meet from each shape of the source.
        current_c = current_s = slope_c = slope_s = 0j
        for n in range(points):
            t = inner[n]
            rho2 = (px - there[0] - t * there[3]) ** 2 + (py - there[1] - t * there[4]) ** 2
            kernel_u, kernel_q, kernel_w, kernel_v = _kernels(
                term, over_kk, values, axes, rho2 + radius2, pz, there[2] + t * there[5]
            )
            cosine, sine = _cos_sin(q * t)
            cosine, sine = cosine * inner_weights[n], sine * inner_weights[n]
            vector = _scaled(kernel_u, level) + _scaled(kernel_q, upright)
            current_c += _scaled(vector, cosine)
            current_s += _scaled(vector, sine)
            slope_c += _scaled(kernel_v, q * q * sine)
            slope_s -= _scaled(kernel_v, q * q * cosine)
            if term.part == HALF_SPACE:
                current_c -= _scaled(kernel_w, rise * sine)
                current_s += _scaled(kernel_w, rise * cosine)
                slope_c += _scaled(kernel_w, other_rise * cosine)
                slope_s += _scaled(kernel_w, other_rise * sine)
        cosine, sine = _cos_sin(q * s)
        cosine, sine = cosine * outer_weights[m], sine * outer_weights[m]
        cc += _scaled(current_c, cosine) - _scaled(slope_c, sine)
        cs += _scaled(current_s, cosine) - _scaled(slope_s, sine)
        sc += _scaled(current_c, sine) + _scaled(slope_c, cosine)
        ss += _scaled(current_s, sine) + _scaled(slope_s, cosine)
    cosine, sine = _cos_sin(q * half)
    other_cosine, other_sine = _cos_sin(q * other)
    even_even = _scaled(cc, 1 / (cosine * other_cosine))
    even_odd = _scaled(cs, 1 / (cosine * other_sine))
    odd_even = _scaled(sc, 1 / (sine * other_cosine))
    odd_odd = _scaled(ss, 1 / (sine * other_sine))
    if gap < REACH * max(here[RADIUS], there[RADIUS]):
        # This part is small and local, so the shapes are taken as 1 and as s / h.
        plain, by_x, by_y, by_both, distance = tube_moments(here, there, flip, outer, outer_weights)
        static_u, static_q, static_v = term.static
        fading = math.exp(k.imag * math.sqrt(distance * distance + radius2))
        vector = (static_u * level + static_q * upright) * fading
        even_even += vector * plain
        even_odd += vector * by_y
        odd_even += vector * by_x
        odd_odd += vector * by_both - static_v * (fading * plain / (half * other))
    return even_even, even_odd, odd_even, odd_odd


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
    triangle: bool,
    out: Array,
) -> None:
    """Add one term, times `scale`, to `out` (columns, rows).

    With `triangle`, each pair of pieces is taken in one order only, and the whole matrix is `out`
    plus its transpose.
    """
    work = np.empty((4, RULE_SIZE))
    (observing, rows), (radiating, columns) = observers, sources
    for j in range(len(radiating)):
        source = radiating[j]
        for i in range(len(observing)):
            observer = observing[i]
            if triangle and source > observer:
                continue
            ee, eo, oe, oo = _pair(term, values, axes, lines[observer], lines[source], work)
            weight = scale * (0.125 if triangle and source == observer else 0.25)
            for end in range(2):
                x = 2.0 * end - 1
                for other in range(2):
                    row, column, y = rows[i, end], columns[j, other], 2.0 * other - 1
                    if row >= 0 and column >= 0:
                        entry = ee + _scaled(eo, y) + _scaled(oe, x) + _scaled(oo, x * y)
                        sign = signs[observer, end] * signs[source, other]
                        out[column, row] += entry * _scaled(weight, sign)


@kernel
def add_transpose(matrix: Array) -> None:
    """Add a square matrix's transpose to it, in tiles that fit the cache."""
    size, tile = len(matrix), 32
    for first_row in range(0, size, tile):
        for first_column in range(0, first_row + 1, tile):
            for i in range(first_row, min(first_row + tile, size)):
                for j in range(first_column, min(first_column + tile, i + 1)):
                    matrix[i, j] = matrix[j, i] = matrix[i, j] + matrix[j, i]
