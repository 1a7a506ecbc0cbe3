"""Quadrature rules along one piece of wire, chosen by how near another piece is."""

from boresight.array_layouts import HALF_LENGTH, centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array
from boresight.numerics import GAUSS_W, GAUSS_X, MAX_ORDER, foot_on

_POINTS_A_PANEL = 16


@inlined
def order_for(half: float, gap: float, k: float) -> int:
    """Return how many Gauss points a piece needs, seen from `gap` metres at the wavenumber k.

    `half` is half its length in metres. It needs enough to follow both 1 / R and the wave's phase.
    """
    by_distance = 2 if gap > 8 * half else 3 if gap > 3 * half else 5
    by_phase = 2 if k * half < 0.2 else 3 + int(k * half)
    return min(max(by_distance, by_phase), MAX_ORDER)


@subroutine
def clustered_rule(here: Array, there: Array, flip: float, nodes: Array, weights: Array) -> int:
    """Write a rule for the piece `here`, close to the piece `there`. Return its number of points.

    The potential of `there` changes sharply near its ends. So `here` is cut into up to three
    panels, opposite those ends. In each, Gauss's points x on (0, 1) are moved to

        x^3 (10 - 15 x + 6 x^2),    whose derivative is 30 x^2 (1 - x)^2

    which crowds them towards both edges. Both pieces are rows of `lines`, and the nodes are in
    metres from the centre of `here`. A `flip` of -1 takes the image of `there`.
    """
    half = here[HALF_LENGTH]
    cuts = (0.0, 0.0)  # each pass of the loop pushes in the cut for one end of `there`
    (cx, cy, cz), (u, v, w) = centre_of(there), direction_of(there)
    for side in (-1.0, 1.0):
        reach = side * there[HALF_LENGTH]
        x, y, z = cx + reach * u, cy + reach * v, cz + reach * w
        along, aside2 = foot_on(here, x, y, flip * z, 1.0)
        # An end that is not close beside this piece gets a cut at `half`, which cuts nothing off.
        is_beside = abs(along) < 0.98 * half and aside2 < 0.25 * half * half
        cuts = (cuts[1], along if is_beside else half)
    low, count = -half, 0
    for high in (min(cuts), max(cuts), half):
        for i in range(_POINTS_A_PANEL if high > low else 0):  # an empty panel gets no points
            x = 0.5 + 0.5 * GAUSS_X[_POINTS_A_PANEL, i]
            nodes[count] = low + (high - low) * x**3 * (10 - 15 * x + 6 * x * x)
            weights[count] = (high - low) * 15 * (x * (1 - x)) ** 2 * GAUSS_W[_POINTS_A_PANEL, i]
            count += 1
        low = high
    return count
