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

# Gauss's rule in the cube root of phi, which tames the logarithm at phi = 0.
_ROOTS = (GAUSS_X[8, :8] + 1) / 2
_RING_SINES = np.sin(math.pi / 2 * _ROOTS**3) ** 2
_RING_WEIGHTS = 1.5 * _ROOTS**2 * GAUSS_W[8, :8]


@inlined
def _approach(here: Array, there: Array, flip: float) -> tuple[float, float]:
    """Return the least distance between two pieces, and the square of its part across them."""
    (hx, hy, hz), (hu, hv, hw) = centre_of(here), direction_of(here)
    (x, y, z), (u, v, w) = centre_of(there), direction_of(there)
    x, y, z, w = x - hx, y - hy, flip * z - hz, flip * w
    cosine = hu * u + hv * v + hw * w
    on_here, on_there = x * hu + y * hv + z * hw, x * u + y * v + z * w
    s = (on_here - cosine * on_there) / max(1 - cosine * cosine, 1e-9)
    s = min(max(s, -here[HALF_LENGTH]), here[HALF_LENGTH])
    t = min(max(s * cosine - on_there, -there[HALF_LENGTH]), there[HALF_LENGTH])
    s = min(max(t * cosine + on_here, -here[HALF_LENGTH]), here[HALF_LENGTH])
    x, y, z = x + t * u - s * hu, y + t * v - s * hv, z + t * w - s * hw
    squared = x * x + y * y + z * z
    along = max(abs(x * hu + y * hv + z * hw), abs(x * u + y * v + z * w))
    return math.sqrt(squared), max(squared - along * along, 0.0)


@inlined
def _line_integrals(half: float, along: float, aside2: float) -> tuple[float, float]:
    """Return the integrals of 1 / R and of t / R for t in (-half, half).

    R^2 = (t - along)^2 + aside2.
    """
    near, far = abs(along) - half, abs(along) + half
    to_near, to_far = math.sqrt(near * near + aside2), math.sqrt(far * far + aside2)
    # The second form avoids cancellation where the foot is on the piece.
    plain = math.log((to_far + far) / (to_near + near if near >= 0 else aside2 / (to_near - near)))
    return plain, along * (plain - 4 * half / (to_near + to_far))


@subroutine
def tube_moments(
    here: Array, there: Array, flip: float, nodes: Array, weights: Array
) -> tuple[float, float, float, float, float]:
    """Integrate the difference of the kernels, over 4 pi, along two pieces.

    Return its moments in 1, x, y and x y, where x and y run from -1 to 1 along `here` and `there`,
    and then the distance between the pieces. A `flip` of -1 takes the image of one of them.
    """
    swapped = (
        here[HALF_LENGTH] > there[HALF_LENGTH]
    )  # the longer piece is integrated in closed form
    short, long = (there, here) if swapped else (here, there)
    a, b, half, other = short[RADIUS], long[RADIUS], short[HALF_LENGTH], long[HALF_LENGTH]
    distance, across2 = _approach(short, long, flip)
    if distance > REACH * max(a, b):
        return 0.0, 0.0, 0.0, 0.0, distance
    overlap = max(1 - across2 / (a + b) ** 2, 1e-12)
    rings = len(_RING_SINES) if distance < _RINGS_WITHIN * max(a, b) and overlap > 1e-6 else 1
    if distance < half:
        count = clustered_rule(short, long, flip, nodes, weights)
    else:
        count = gauss_rule(order_for(half, distance, 0.0) + 1, half, nodes, weights)
    (cx, cy, cz), (u, v, w) = centre_of(short), direction_of(short)
    plain = by_x = by_y = by_both = 0.0
    for m in range(count):
        s = nodes[m]
        along, aside2 = foot_on(long, cx + s * u, cy + s * v, cz + s * w, flip)
        even, odd = _line_integrals(other, along, aside2 + 0.5 * (a * a + b * b))
        even, odd = -even, -odd
        for ring in range(rings):
            chord2 = (a - b) ** 2 + 4 * a * b * (_RING_SINES[ring] if rings > 1 else 0.5)
            ring_even, ring_odd = _line_integrals(other, along, aside2 + overlap * chord2)
            share = _RING_WEIGHTS[ring] if rings > 1 else 1.0
            even, odd = even + share * ring_even, odd + share * ring_odd
        weight, x = weights[m] * (0.25 / math.pi), s / half
        plain, by_x = plain + weight * even, by_x + weight * even * x
        by_y, by_both = by_y + weight * odd / other, by_both + weight * odd * x / other
    if swapped:
        return plain, by_y, by_x, by_both, distance
    return plain, by_x, by_y, by_both, distance
