"""Matrix entries between tents, with f a tent, f' its slope and t the wire's direction:

    Z = j omega mu  int int  (th.th U + tz tz Q) f f + (tz f f' + tz f' f) W - f' f' V

U = Q = k^2 V = exp(-jkR) / 4 pi R in an endless medium. A ground adds an image and the integrals
of `ground.sommerfeld`. Everywhere rho^2 includes the mean square of the two radii, and `tube` adds
what that lacks between near pieces.

On each piece the two tents are half the sum and half the difference of an even shape,
cos(q s) / cos(q h), and an odd one, sin(q s) / sin(q h), for s in (-h, h).

Z is in ohms, lengths are in metres, th is the level part of t and tz its upright part. This is the
mixed-potential equation tested with its own basis (Harrington, "Field Computation by Moment
Methods", 1968), with the half-space kernels of Michalski and Zheng, "Electromagnetic scattering and
radiation by surfaces of arbitrary shape in layered media", 1990.
"""

import math

import numpy as np
from numba import uint64

from boresight.array_layouts import HALF_LENGTH, RADIUS, centre_of, direction_of
from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.lookup import Four, interpolate, paths
from boresight.numerics import RULE_SIZE, foot_on, gauss_rule, inverse, line_rule, wave
from boresight.solver.galerkin import distant
from boresight.solver.galerkin.quadrature import clustered_rule, order_for
from boresight.solver.galerkin.terms import DIRECT, HALF_SPACE, PERFECT_IMAGE, Term, cos_sin
from boresight.solver.galerkin.tube import REACH, tube_moments
from boresight.solver.lanes import LANES, scaled

# Pieces in rising order, then for each of their ends its place in the output (-1 for none).
Side = tuple[Array, Array]

_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs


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


@subroutine
def _pair(term: Term, values: Array, axes: Array, here: Array, there: Array, work: Array) -> Four:
    """Return the entries between the even and odd shapes of two pieces: ee, eo, oe and oo."""
    k, q = term.k, term.q
    flip = -1.0 if term.part != DIRECT and term.soils[0] == term.soils[1] else 1.0
    half, other = here[HALF_LENGTH], there[HALF_LENGTH]
    (x, y, z), (u, v, w) = centre_of(here), direction_of(here)
    (sx, sy, sz), (su, sv, sw) = centre_of(there), direction_of(there)
    dx, dy, dz = x - sx, y - sy, flip * z - sz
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
    level, upright = u * su + v * sv, w * sw
    rise, other_rise = w * q, sw * q
    cc = cs = sc = ss = 0j  # by the cosine or sine along `here`, then along `there`
    for m in range(count):
        s = outer[m]
        px, py, pz = x + s * u, y + s * v, z + s * w
        if smooth < other:
            along, aside = foot_on(there, px, py, pz, flip)
            span = 6 / (1 + 2 * pace * other)
            points = line_rule(other, along, math.sqrt(aside + radius2), span, inner, inner_weights)
        # What the observer's current, and its slope over q, meet from each shape of the source.
        current_c = current_s = slope_c = slope_s = 0j
        for n in range(points):
            t = inner[n]
            rho2 = (px - sx - t * su) ** 2 + (py - sy - t * sv) ** 2
            kernel_u, kernel_q, kernel_w, kernel_v = _kernels(
                term, over_kk, values, axes, rho2 + radius2, pz, sz + t * sw
            )
            cosine, sine = cos_sin(q * t)
            cosine, sine = cosine * inner_weights[n], sine * inner_weights[n]
            vector = scaled(kernel_u, level) + scaled(kernel_q, upright)
            current_c += scaled(vector, cosine)
            current_s += scaled(vector, sine)
            slope_c += scaled(kernel_v, q * q * sine)
            slope_s -= scaled(kernel_v, q * q * cosine)
            if term.part == HALF_SPACE:
                current_c -= scaled(kernel_w, rise * sine)
                current_s += scaled(kernel_w, rise * cosine)
                slope_c += scaled(kernel_w, other_rise * cosine)
                slope_s += scaled(kernel_w, other_rise * sine)
        cosine, sine = cos_sin(q * s)
        cosine, sine = cosine * outer_weights[m], sine * outer_weights[m]
        cc += scaled(current_c, cosine) - scaled(slope_c, sine)
        cs += scaled(current_s, cosine) - scaled(slope_s, sine)
        sc += scaled(current_c, sine) + scaled(slope_c, cosine)
        ss += scaled(current_s, sine) + scaled(slope_s, cosine)
    cosine, sine = cos_sin(q * half)
    other_cosine, other_sine = cos_sin(q * other)
    even_even = scaled(cc, 1 / (cosine * other_cosine))
    even_odd = scaled(cs, 1 / (cosine * other_sine))
    odd_even = scaled(sc, 1 / (sine * other_cosine))
    odd_odd = scaled(ss, 1 / (sine * other_sine))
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
    scale: float,
    triangle: bool,
    out: Array,
) -> None:
    """Add one term, times j `scale`, to `out` (columns, rows).

    With `triangle`, each pair of pieces is taken in one order only, and the whole matrix is `out`
    plus its transpose.
    """
    work, (observing, rows), (radiating, columns) = np.empty((4, RULE_SIZE)), observers, sources
    tile = np.zeros((_TILE, distant.SIZE))
    for start in range(0, len(observing), _TILE * LANES):
        stop = min(start + _TILE * LANES, len(observing))
        for top in range(start, stop, LANES):
            distant.load(tile[(top - start) // LANES], lines, observing[top:stop])
        for j, source in enumerate(radiating):
            for top in range(start, stop, LANES):
                lanes, bottom = tile[(top - start) // LANES], min(top + LANES, stop)
                if triangle and source > observing[bottom - 1]:
                    continue
                served = distant.integrate(lanes, lines[source], term, values, axes)
                for i in range(top, bottom):
                    observer = observing[i]
                    if triangle and source > observer:
                        continue
                    if served and distant.is_distant(lanes, i - top):
                        shapes = distant.integrals(lanes, i - top)
                    else:
                        shapes = _pair(term, values, axes, lines[observer], lines[source], work)
                    weight = scale * (0.125 if triangle and source == observer else 0.25)
                    _scatter(
                        shapes, weight, (rows[i], signs[observer]), (columns[j], signs[source]), out
                    )


@inlined
def _scatter(shapes: Four, weight: float, observer: Side, source: Side, out: Array) -> None:
    """Add j `weight` times the entries between two pieces' tents, from those between their shapes.

    `observer` and `source` each give the places of a piece's two ends in `out`, and their signs.
    """
    (ee, eo, oe, oo), (rows, row_signs), (columns, column_signs) = shapes, observer, source
    for other in range(2):
        if columns[other] < 0:
            continue
        y = 2.0 * other - 1
        even, odd, into = ee + scaled(eo, y), oe + scaled(oo, y), out[uint64(columns[other])]
        for end in range(2):
            if rows[end] >= 0:
                entry = even + scaled(odd, 2.0 * end - 1)
                size = weight * row_signs[end] * column_signs[other]
                into[uint64(rows[end])] += complex(-entry.imag * size, entry.real * size)


@kernel
def add_transpose(matrix: Array) -> None:
    """Add a square matrix's transpose to it, in tiles that fit the cache."""
    size, tile = len(matrix), 32
    for first_row in range(0, size, tile):
        for first_column in range(0, first_row + 1, tile):
            for i in range(first_row, min(first_row + tile, size)):
                for j in range(first_column, min(first_column + tile, i + 1)):
                    matrix[i, j] = matrix[j, i] = matrix[i, j] + matrix[j, i]
