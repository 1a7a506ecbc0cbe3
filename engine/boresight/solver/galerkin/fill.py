"""The entries of the Galerkin matrix, in ohms, between an observing tent m and a source tent n:

    Z_mn = j omega mu  int int [ (th_m . th_n U + tz_m tz_n Q) f_m f_n
                                 + (tz_m f_m f_n' + tz_n f_m' f_n) W
                                 - f_m' f_n' V ] dt ds

    s, t        metres along the observer's wire, and along the source's (s and s' in the manual)
    f, f'       a tent, and its slope along its wire
    th, tz      the horizontal and the vertical part of the wire's direction
    U, Q        the kernels of the vector potential, for horizontal and for vertical currents
    V           the kernel of the scalar potential, which joins charge to charge
    W           the kernel that joins vertical current to charge, which only soil gives
    omega mu    k eta, with the wavenumber and the impedance of free space

In an endless medium U = Q = k^2 V = exp(-jkR) / 4 pi R, and W = 0. A ground adds an image and the
integrals of `ground.sommerfeld`. Everywhere the square of the horizontal range, rho^2, includes the
mean square of the two radii. Between near pieces `tube` corrects that to the exact kernel, which
is a large part of the entry where the pieces are shorter than the radius.

The integrals are taken over one pair of pieces at a time, for an even shape cos(q s) / cos(q h) and
an odd one sin(q s) / sin(q h), with s in (-h, h). Here h is half the piece's length in metres, and
q is the tents' wavenumber, which is k unless a UM card gives another medium. The tent at a piece's
end is half the sum of the two shapes, and that at its start is half their difference.

`_integrate_pair` is the plain form of the equation, and the one to read first; `distant` is a
quicker form for pieces that are well apart.

This is the mixed-potential equation tested with its own basis (Harrington, "Field Computation by
Moment Methods", 1968), with the half-space kernels of Michalski and Zheng, "Electromagnetic
scattering and radiation by surfaces of arbitrary shape in layered media", 1990.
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

# The observers or the sources: the indices of some pieces, in rising order, and then the row or the
# column of the output (pieces, 2) for the tent at each of their ends, or -1 for none.
Side = tuple[Array, Array]

_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs

# Nepers by which a lossy medium weakens the wave between two pieces.
_NEGLIGIBLE_NEPERS = 30  # beyond this, the direct wave is left out
_FAINT_NEPERS = 6  # beyond this, the quadrature need not follow its phase

_OUTER_NODES, _OUTER_WEIGHTS, _INNER_NODES, _INNER_WEIGHTS = range(4)  # the rows of `work`


@inlined
def _kernels(
    term: Term,
    over_k2: complex,
    values: Array,
    axes: Array,
    rho2: float,
    z: float,
    source_z: float,
) -> Four:
    """Return a term's U, Q, W and V between two points, at the heights z and `source_z`.

    With g = exp(-jkR) / 4 pi R, for R from the source or from its image, they are

        DIRECT            g,  g,  0,  g / k^2
        PERFECT_IMAGE    -g,  g,  0, -g / k^2
        HALF_SPACE       the table's four, less g, g, 0 and g / k^2 of the image

    Between air and soil there is no image, and the table holds the whole of each kernel.
    """
    observer_in_soil, source_in_soil = term.soils
    g = 0j
    if observer_in_soil == source_in_soil:
        height = z - source_z if term.part == DIRECT else z + source_z
        distance = math.sqrt(rho2 + height**2)
        g = wave(term.k, distance) * (1 / (4 * math.pi * distance))
    if term.part == DIRECT:
        return g, g, 0j, g * over_k2
    if term.part == PERFECT_IMAGE:
        return -g, g, 0j, -g * over_k2
    z_air, z_soil = paths(term.soils, z, source_z)
    u, q, w, v = interpolate(values, axes, math.sqrt(rho2), z_air, z_soil, 0)
    return u - g, q - g, w, v - g * over_k2


@subroutine
def _integrate_pair(
    term: Term, values: Array, axes: Array, observer: Array, source: Array, work: Array
) -> Four:
    """Return the module's double integral for one term, between the shapes of two pieces.

    The four results, in metres, are for the even shape on both, even on the observer and odd on the
    source, odd and even, and odd on both. `observer` and `source` are rows of `lines`, `values` and
    `axes` are the term's table, and `work` (4, RULE_SIZE) is room for two quadrature rules.
    """
    k, q = term.k, term.q
    observer_in_soil, source_in_soil = term.soils
    # A reflected wave peaks where the observer is close to the source's image, which -1 selects.
    flip = -1.0 if term.part != DIRECT and observer_in_soil == source_in_soil else 1.0
    half, source_half = observer[HALF_LENGTH], source[HALF_LENGTH]
    (x, y, z), (u, v, w) = centre_of(observer), direction_of(observer)
    (sx, sy, sz), (su, sv, sw) = centre_of(source), direction_of(source)
    dx, dy, dz = x - sx, y - sy, flip * z - sz
    clearance = math.sqrt(dx * dx + dy * dy + dz * dz) - half - source_half  # at the least
    if term.part == DIRECT and k.imag * clearance < -_NEGLIGIBLE_NEPERS:
        return 0j, 0j, 0j, 0j

    # Choose the outer rule, along the observer, and the inner one, along the source.
    phase_rate = k.real if k.imag * clearance > -_FAINT_NEPERS else q  # rad/m
    radius2 = 0.5 * (observer[RADIUS] ** 2 + source[RADIUS] ** 2)
    over_k2 = inverse(k * k)
    least_r = math.sqrt(max(clearance, 0.0) ** 2 + radius2)  # the kernels vary over this distance
    outer, outer_weights = work[_OUTER_NODES], work[_OUTER_WEIGHTS]
    inner, inner_weights = work[_INNER_NODES], work[_INNER_WEIGHTS]
    if least_r < half:
        outer_count = clustered_rule(observer, source, flip, outer, outer_weights)
    else:
        outer_count = gauss_rule(order_for(half, least_r, phase_rate), half, outer, outer_weights)
    inner_order = order_for(source_half, least_r, phase_rate)
    inner_count = gauss_rule(inner_order, source_half, inner, inner_weights)

    horizontal, vertical = u * su + v * sv, w * sw  # th_m . th_n, and tz_m tz_n
    tz_q, source_tz_q = w * q, sw * q
    # The four double integrals are named for the observer's shape, and then the source's.
    cosine_cosine = cosine_sine = sine_cosine = sine_sine = 0j
    for m in range(outer_count):
        s = outer[m]
        px, py, pz = x + s * u, y + s * v, z + s * w
        if least_r < source_half:  # 1 / R has a peak, so each outer point needs a rule of its own
            along, aside2 = foot_on(source, px, py, pz, flip)
            # The rule's panels are narrower where the phase turns faster along the source.
            span = 6 / (1 + 2 * phase_rate * source_half)
            offset = math.sqrt(aside2 + radius2)
            inner_count = line_rule(source_half, along, offset, span, inner, inner_weights)
        # The inner integrals are the factors of f_m ("current") and of f_m' / q ("slope"), for
        # f_n = cos(q t), whose slope is -q sin(q t), and for f_n = sin(q t).
        current_cos = current_sin = slope_cos = slope_sin = 0j
        for n in range(inner_count):
            t = inner[n]
            rho2 = (px - sx - t * su) ** 2 + (py - sy - t * sv) ** 2
            kernel_u, kernel_q, kernel_w, kernel_v = _kernels(
                term, over_k2, values, axes, rho2 + radius2, pz, sz + t * sw
            )
            cosine, sine = cos_sin(q * t)
            cosine, sine = cosine * inner_weights[n], sine * inner_weights[n]
            vector = scaled(kernel_u, horizontal) + scaled(kernel_q, vertical)
            current_cos += scaled(vector, cosine)
            current_sin += scaled(vector, sine)
            slope_cos += scaled(kernel_v, q * q * sine)
            slope_sin -= scaled(kernel_v, q * q * cosine)
            if term.part == HALF_SPACE:
                current_cos -= scaled(kernel_w, tz_q * sine)
                current_sin += scaled(kernel_w, tz_q * cosine)
                slope_cos += scaled(kernel_w, source_tz_q * cosine)
                slope_sin += scaled(kernel_w, source_tz_q * sine)
        # For f_m = cos(q s), f_m' / q is -sin(q s), and for f_m = sin(q s) it is cos(q s).
        cosine, sine = cos_sin(q * s)
        cosine, sine = cosine * outer_weights[m], sine * outer_weights[m]
        cosine_cosine += scaled(current_cos, cosine) - scaled(slope_cos, sine)
        cosine_sine += scaled(current_sin, cosine) - scaled(slope_sin, sine)
        sine_cosine += scaled(current_cos, sine) + scaled(slope_cos, cosine)
        sine_sine += scaled(current_sin, sine) + scaled(slope_sin, cosine)

    # Scale each shape to be 1 at the end of its piece.
    cosine, sine = cos_sin(q * half)
    source_cosine, source_sine = cos_sin(q * source_half)
    even_even = scaled(cosine_cosine, 1 / (cosine * source_cosine))
    even_odd = scaled(cosine_sine, 1 / (cosine * source_sine))
    odd_even = scaled(sine_cosine, 1 / (sine * source_cosine))
    odd_odd = scaled(sine_sine, 1 / (sine * source_sine))

    if clearance < REACH * max(observer[RADIUS], source[RADIUS]):
        # Add what a tube has and a thin wire lacks. That is small and local, so the shapes are
        # taken as 1 and as s / h, whose slopes are 0 and 1 / h.
        plain, by_x, by_y, by_both, distance = tube_moments(
            observer, source, flip, outer, outer_weights
        )
        static_u, static_q, static_v = term.static
        fading = math.exp(k.imag * math.sqrt(distance * distance + radius2))
        vector = (static_u * horizontal + static_q * vertical) * fading
        even_even += vector * plain
        even_odd += vector * by_y
        odd_even += vector * by_x
        odd_odd += vector * by_both - static_v * (fading * plain / (half * source_half))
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
    """Add one term of the module's Z to `out` (columns, rows), for some observers and sources.

    `lines` and `signs` are the mesh's `lines` and `sign`. `values` and `axes` are the term's table,
    and `scale` is omega mu, in ohms a metre. With `triangle`, each pair of pieces is taken in one
    order only, and the whole matrix is `out` plus its transpose.
    """
    observer_pieces, rows = observers
    source_pieces, columns = sources
    work = np.empty((4, RULE_SIZE))
    tile = np.zeros((_TILE, distant.SIZE))
    # The observers from `start` to `stop` fill the tile, and those from `top` one set of its lanes.
    for start in range(0, len(observer_pieces), _TILE * LANES):
        stop = min(start + _TILE * LANES, len(observer_pieces))
        for top in range(start, stop, LANES):
            distant.load(tile[(top - start) // LANES], lines, observer_pieces[top:stop])
        for j, source in enumerate(source_pieces):
            for top in range(start, stop, LANES):
                lanes = tile[(top - start) // LANES]
                bottom = min(top + LANES, stop)
                if triangle and source > observer_pieces[bottom - 1]:
                    continue
                lanes_are_done = distant.integrate(lanes, lines[source], term, values, axes)
                for i in range(top, bottom):
                    observer = observer_pieces[i]
                    if triangle and source > observer:
                        continue
                    if lanes_are_done and distant.is_distant(lanes, i - top):
                        integrals = distant.integrals(lanes, i - top)
                    else:
                        integrals = _integrate_pair(
                            term, values, axes, lines[observer], lines[source], work
                        )
                    # Each tent is half a sum of shapes. A piece with itself is halved once more,
                    # since adding the transpose will count it twice.
                    weight = scale * (0.125 if triangle and source == observer else 0.25)
                    observer_ends = rows[i], signs[observer]
                    source_ends = columns[j], signs[source]
                    _add_to_tents(integrals, weight, observer_ends, source_ends, out)


@inlined
def _add_to_tents(integrals: Four, weight: float, observer: Side, source: Side, out: Array) -> None:
    """Add the entries between the tents of two pieces, from the integrals between their shapes:

        Z += j weight (even_even + y even_odd + x odd_even + x y odd_odd)

    x and y are -1 for the tent at the start of the observer and of the source, and 1 for that at
    the end. `observer` and `source` each give where its two tents go in `out`, and their signs.
    """
    even_even, even_odd, odd_even, odd_odd = integrals
    rows, row_signs = observer
    columns, column_signs = source
    for source_end in range(2):
        if columns[source_end] < 0:
            continue
        y = 2.0 * source_end - 1
        even, odd = even_even + scaled(even_odd, y), odd_even + scaled(odd_odd, y)
        column = out[uint64(columns[source_end])]  # unsigned, so numba need not test its sign
        for end in range(2):
            if rows[end] >= 0:
                x = 2.0 * end - 1
                entry = even + scaled(odd, x)
                factor = weight * row_signs[end] * column_signs[source_end]
                column[uint64(rows[end])] += complex(-entry.imag * factor, entry.real * factor)


@kernel
def add_transpose(matrix: Array) -> None:
    """Add a square matrix's transpose to it, in tiles that fit the cache."""
    size, tile = len(matrix), 32
    for first_row in range(0, size, tile):
        for first_column in range(0, first_row + 1, tile):
            for i in range(first_row, min(first_row + tile, size)):
                for j in range(first_column, min(first_column + tile, i + 1)):
                    matrix[i, j] = matrix[j, i] = matrix[i, j] + matrix[j, i]
