"""The points that divide each shape of wire into `count` segments, as (count + 1, 3) arrays.

Lengths are in the deck's unit. Each function raises `Refusal` for dimensions that no wire fits.
"""

import math
from collections.abc import Callable

import numpy as np

from boresight.constants import Array
from boresight.problems import Refusal

# The greatest natural logarithm of the ratio of a taper's segment lengths; e^30 is about 1e13.
_MOST_GROWTH = 30

# The modes of a catenary, which say what fixes its sag.
_BY_HEIGHT, _BY_SAG, _BY_LENGTH = 1, 2, 3
# A catenary is sought between these values of ln(span / 2a): all but straight, and hanging deep.
_TAUTEST, _SLACKEST = -20, 3


def _fractions(count: int) -> Array:
    return np.arange(count + 1) / count


def straight(start: Array, end: Array, count: int, ratio: float = 1.0) -> Array:
    """Divide a straight wire so that each segment is `ratio` times as long as the one before."""
    fractions = _fractions(count)
    if ratio != 1:
        growth = count * math.log(ratio)
        if abs(growth) > _MOST_GROWTH:
            raise Refusal("the taper makes some segments vanishingly short; use a ratio nearer 1")
        fractions = np.expm1(growth * fractions) / math.expm1(growth)
    return start + fractions[:, None] * (end - start)


def taper_ratio(length: float, count: int, first: float) -> float:
    """Return the ratio that fills `length` with `count` segments, if the first is `first` long."""
    if count == 1:
        return 1.0
    if not 0 < first < length:
        raise Refusal("the first segment must be longer than 0 and shorter than the wire")
    powers = np.arange(count)
    # With a ratio any higher than this, the last segment alone would be longer than the wire.
    most_log_ratio = math.log(length / first) / (count - 1) + 1e-9

    def excess_length(log_ratio: float) -> float:
        return first * np.exp(log_ratio * powers).sum() - length

    return math.exp(_root(excess_length, -_MOST_GROWTH, most_log_ratio))


def taper_count(length: float, first: float, last: float) -> int:
    """Return how many segments fill `length`, growing by one ratio from `first` to about `last`."""
    if not (0 < first < length and 0 < last < length):
        raise Refusal("the first and last segments must be longer than 0 and shorter than the wire")
    # A geometric series with that sum has the ratio (length - first) / (length - last).
    log_ratio = math.log1p((last - first) / (length - last))
    count = 1 + math.log(last / first) / log_ratio if log_ratio else length / first
    return max(2, round(count))


def arc(radius: float, first_deg: float, last_deg: float, count: int) -> Array:
    """Divide an arc round the origin in the x-z plane. Its angles run from +x towards +z."""
    angle = np.radians(first_deg + (last_deg - first_deg) * _fractions(count))
    return radius * np.column_stack([np.cos(angle), np.zeros(count + 1), np.sin(angle)])


def helix(spacing: float, length: float, first: Array, last: Array, count: int) -> Array:
    """Divide NEC-2's helix, which rises along z by `spacing` in each turn.

    `first` and `last` are its radii in x and y at each end. A negative `length` makes it
    left-handed, and then it starts on +y rather than on +x.
    """
    fractions = _fractions(count)
    z = abs(length) * fractions
    angle = 2 * math.pi * z / spacing
    radii = first + fractions[:, None] * (last - first)
    x, y = radii[:, 0] * np.cos(angle), radii[:, 1] * np.sin(angle)
    return np.column_stack([x, y, z] if length > 0 else [y, x, z])


def spiral(
    turns: float, length: float, first: float, last: float, logarithmic: bool, count: int
) -> Array:
    """Divide NEC-4's helix or spiral, whose radius goes from `first` to `last`.

    It starts on +x and rises by `length` along z. Negative `turns` make it left-handed.
    """
    rise = _fractions(count)
    angle = 2 * math.pi * turns * rise
    if logarithmic and first != last:
        if min(first, last) <= 0:
            raise Refusal("a logarithmic spiral needs both radii above 0")
        rise = (first * (last / first) ** rise - first) / (last - first)
    radius = first + rise * (last - first)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), length * rise])


def catenary(start: Array, end: Array, count: int, mode: int, first: float, second: float) -> Array:
    """Divide a hanging wire into segments of equal arc length.

    Its height is z = a cosh((x - x0) / a) plus a constant, where x is the horizontal distance from
    its start. The parameter a is found from one condition. In mode 1 the wire has the height
    `second` at x = `first`; in mode 2 it sags by `second` there; and in mode 3 it is `first` long.
    """
    span, rise = math.hypot(*(end - start)[:2]), float(end[2] - start[2])
    if span == 0:
        raise Refusal("a catenary cannot hang between ends that are one above the other")

    def shape(log_bend: float) -> tuple[float, float]:
        """Return a, and the x0 of the lowest point, for the curve whose ln(span / 2a) is given."""
        bend = math.exp(log_bend)
        a = span / (2 * bend)
        return a, span / 2 - a * math.asinh(rise / (2 * a * math.sinh(bend)))

    def height(x: Array | float, a: float, lowest: float) -> Array:
        """Return the height above the start, with the difference of two cosh as a product."""
        return 2 * a * np.sinh((x - 2 * lowest) / (2 * a)) * np.sinh(x / (2 * a))

    def excess(log_bend: float) -> float:
        """Return by how much the curve is too long or hangs too low."""
        a, lowest = shape(log_bend)
        if mode == _BY_LENGTH:
            return math.hypot(rise, 2 * a * math.sinh(span / (2 * a))) - first
        wanted = second - start[2] if mode == _BY_HEIGHT else rise * first / span - second
        return float(wanted - height(first, a, lowest))

    if mode != _BY_LENGTH and not 0 < first < span:
        raise Refusal(f"the distance must lie between 0 and the span, {span:g}")
    if abs(excess(_TAUTEST)) < 1e-7 * span:
        return straight(start, end, count)
    if excess(_TAUTEST) > 0 or excess(_SLACKEST) < 0:
        raise Refusal("no hanging wire fits: it must sag below the straight line between its ends")
    a, lowest = shape(_root(excess, _TAUTEST, _SLACKEST))
    # Arc length along a catenary is a times its slope, so equal steps of slope are equally long.
    slopes = np.linspace(math.sinh(-lowest / a), math.sinh((span - lowest) / a), count + 1)
    x = lowest + a * np.arcsinh(slopes)
    points = start + (x / span)[:, None] * (end - start)
    points[:, 2] = start[2] + height(x, a, lowest)
    points[0], points[-1] = start, end
    return points


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return where a function is zero between `low` and `high`, or raise `Refusal`."""
    from scipy.optimize import brentq

    if function(low) * function(high) > 0:
        raise Refusal("no wire fits these dimensions")
    return float(brentq(function, low, high, xtol=1e-14))
