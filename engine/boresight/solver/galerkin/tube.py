"""What the thin-wire kernel lacks between pieces that lie within some radii of each other.

The current flows on the surface of a tube. Between rings of radii a and b on one axis, a distance
d apart, the static kernel is the mean round the rings

    K = (1 / pi) int_0^pi dphi / sqrt(d^2 + c^2),     c^2 = (a - b)^2 + 4 a b sin^2(phi / 2)

where `fill` has 1 / sqrt(d^2 + (a^2 + b^2) / 2). Without the difference, the answer has no limit
as pieces become shorter than the radius. Seen from outside, a tube acts as its axis, so c^2 is
scaled by 1 - (p / (a + b))^2 between axes that are p apart, and is 0 once the tubes are clear.

All lengths are in metres. This exact kernel is in D. R. Wilton and N. J. Champagne, "Evaluation and
integration of the thin wire kernel" (2006); the scaling between separate axes is our own.
"""

import math

import numpy as np

from boresight.array_layouts import HALF_LENGTH, RADIUS, centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array
from boresight.numerics import GAUSS_W, GAUSS_X, foot_on, gauss_rule
from boresight.solver.galerkin.quadrature import clustered_rule, order_for

REACH = 40.0  # radii, past which the difference is below 1e-3 of the kernel
_RINGS_WITHIN = 8.0  # radii; further off, the mean of c^2 serves

# The mean round a ring is taken by Gauss's rule in u, where phi = pi u^3 for u in (0, 1). That
# tames the logarithm at phi = 0.
_RING_POINTS = 8
_RING_U = (GAUSS_X[_RING_POINTS, :_RING_POINTS] + 1) / 2
_RING_SINES2 = np.sin(math.pi / 2 * _RING_U**3) ** 2  # sin^2(phi / 2)
_RING_WEIGHTS = 1.5 * _RING_U**2 * GAUSS_W[_RING_POINTS, :_RING_POINTS]


@inlined
def _closest_approach(here: Array, there: Array, flip: float) -> tuple[float, float]:
    """Return the least distance between the axes of two pieces, and p^2.

    p is the part of that distance which lies across the pieces: the smaller, if they are not
    parallel. A `flip` of -1 takes the image of `there`.
    """
    (hx, hy, hz), (hu, hv, hw) = centre_of(here), direction_of(here)
    (x, y, z), (u, v, w) = centre_of(there), direction_of(there)
    x, y, z, w = x - hx, y - hy, flip * z - hz, flip * w
    cosine = hu * u + hv * v + hw * w
    on_here, on_there = x * hu + y * hv + z * hw, x * u + y * v + z * w
    # The closest points are s along `here` and t along `there`. Start from those of two endless
    # lines, and then hold each in turn to its piece.
    s = (on_here - cosine * on_there) / max(1 - cosine * cosine, 1e-9)
    s = min(max(s, -here[HALF_LENGTH]), here[HALF_LENGTH])
    t = min(max(s * cosine - on_there, -there[HALF_LENGTH]), there[HALF_LENGTH])
    s = min(max(t * cosine + on_here, -here[HALF_LENGTH]), here[HALF_LENGTH])
    x, y, z = x + t * u - s * hu, y + t * v - s * hv, z + t * w - s * hw
    distance2 = x * x + y * y + z * z
    along = max(abs(x * hu + y * hv + z * hw), abs(x * u + y * v + z * w))
    return math.sqrt(distance2), max(distance2 - along * along, 0.0)


@inlined
def _line_integrals(half: float, along: float, aside2: float) -> tuple[float, float]:
    """Return the integrals of 1 / R and of t / R for t in (-half, half).

    R^2 = (t - along)^2 + aside2. With the ends at u1 = |along| - half and u2 = |along| + half from
    the observer's foot, and at the distances R1 and R2 from the observer,

        int dt / R = ln[(R2 + u2) / (R1 + u1)]
        int t dt / R = along [int dt / R - 4 half / (R1 + R2)]
    """
    u1, u2 = abs(along) - half, abs(along) + half
    r1, r2 = math.sqrt(u1 * u1 + aside2), math.sqrt(u2 * u2 + aside2)
    # The second form of R1 + u1 avoids cancellation where the foot is on the piece.
    logarithm = math.log((r2 + u2) / (r1 + u1 if u1 >= 0 else aside2 / (r1 - u1)))
    return logarithm, along * (logarithm - 4 * half / (r1 + r2))


@subroutine
def tube_moments(
    here: Array, there: Array, flip: float, nodes: Array, weights: Array
) -> tuple[float, float, float, float, float]:
    """Integrate the module's K less the thin-wire kernel, over 4 pi, along two pieces.

    Return its moments in 1, x, y and x y, where x and y run from -1 to 1 along `here` and `there`,
    and then the distance between the pieces. All five are in metres. A `flip` of -1 takes the image
    of one of the pieces. `nodes` and `weights` are room for a quadrature rule.
    """
    # The longer piece is integrated in closed form, and the shorter by quadrature.
    swapped = here[HALF_LENGTH] > there[HALF_LENGTH]
    short, long = (there, here) if swapped else (here, there)
    a, b = short[RADIUS], long[RADIUS]
    short_half, long_half = short[HALF_LENGTH], long[HALF_LENGTH]
    distance, p2 = _closest_approach(short, long, flip)
    if distance > REACH * max(a, b):
        return 0.0, 0.0, 0.0, 0.0, distance
    overlap = max(1 - p2 / (a + b) ** 2, 1e-12)  # the factor on c^2
    angles = _RING_POINTS if distance < _RINGS_WITHIN * max(a, b) and overlap > 1e-6 else 1
    if distance < short_half:
        count = clustered_rule(short, long, flip, nodes, weights)
    else:
        count = gauss_rule(order_for(short_half, distance, 0.0) + 1, short_half, nodes, weights)
    (cx, cy, cz), (u, v, w) = centre_of(short), direction_of(short)
    plain = by_short = by_long = by_both = 0.0
    for m in range(count):
        s = nodes[m]
        along, aside2 = foot_on(long, cx + s * u, cy + s * v, cz + s * w, flip)
        # `even` and `odd` are the integrals of the difference, and of t times it, along `long`.
        thin_even, thin_odd = _line_integrals(long_half, along, aside2 + 0.5 * (a * a + b * b))
        even, odd = -thin_even, -thin_odd
        for angle in range(angles):
            c2 = (a - b) ** 2 + 4 * a * b * (_RING_SINES2[angle] if angles > 1 else 0.5)
            ring_even, ring_odd = _line_integrals(long_half, along, aside2 + overlap * c2)
            share = _RING_WEIGHTS[angle] if angles > 1 else 1.0
            even += share * ring_even
            odd += share * ring_odd
        weight = weights[m] * (0.25 / math.pi)
        on_short = s / short_half
        plain += weight * even
        by_short += weight * even * on_short
        by_long += weight * odd / long_half
        by_both += weight * odd * on_short / long_half
    if swapped:
        return plain, by_long, by_short, by_both, distance
    return plain, by_short, by_long, by_both, distance
