"""Quadrature rules along one piece of wire, chosen by how near another piece is."""

from boresight.array_layouts import HALF_LENGTH, centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, foot_on

_CLUSTER = 16


@inlined
def order_for(half: float, gap: float, k: float) -> int:
    """Return how many Gauss points a piece needs, seen from `gap` metres at the wavenumber k."""
    by_distance = 2 if gap > 8 * half else 3 if gap > 3 * half else 5
    return min(max(by_distance, 2 if k * half < 0.2 else 3 + int(k * half)), MAX_ORDER)


@subroutine
def clustered_rule(here: Array, there: Array, flip: float, nodes: Array, weights: Array) -> int:
    """Write points on `here` that crowd towards its ends, and towards those of `there` beside it.

    Return their number.
    """
    half, cuts = here[HALF_LENGTH], (0.0, 0.0)
    (cx, cy, cz), (u, v, w) = centre_of(there), direction_of(there)
    for side in (-1.0, 1.0):
        reach = side * there[HALF_LENGTH]
        x, y, z = cx + reach * u, cy + reach * v, cz + reach * w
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
