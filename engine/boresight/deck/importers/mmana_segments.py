"""How MMANA divides a wire into tubes and segments. Its positions count the nodes between them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck.importers.mmana_file import Grading, Taper, Wire
from boresight.problems import Refusal

_START_ONLY, _END_ONLY = -2, -3  # the codes of wires that are graded at one end
_ALL_THAT_REMAINS = 99999.0


class Tube(NamedTuple):
    """A stretch of a wire that has one radius."""

    first: float  # metres along the wire
    last: float
    radius: float


def taper_of(wire: Wire, tapers: Sequence[Taper]) -> Taper | None:
    """Return the taper that a wire's negative radius names, or None for a plain wire."""
    if wire.radius >= 0:
        return None
    for taper in tapers:
        if math.isclose(taper.key, wire.radius, rel_tol=1e-6):
            return taper
    raise Refusal(f"has the radius {wire.radius:g}, but no taper has that key")


def tubes(wire: Wire, taper: Taper | None) -> list[Tube]:
    """Return a wire's tubes from its start to its end. A taper's last tube runs on to the end."""
    length = math.dist(wire.start, wire.end)
    if taper is None:
        return [Tube(0.0, length, wire.radius)]
    symmetrical = taper.kind in (0, 2)
    reach = length / 2 if symmetrical else length
    found: list[Tube] = []
    for size, radius in (tube for tube in taper.tubes if min(tube) > 0):
        first = found[-1].last if found else 0.0
        if first < reach * (1 - 1e-6):
            halved = symmetrical and not found and size < _ALL_THAT_REMAINS
            found.append(Tube(first, min(first + size / (1 + halved), reach), radius))
    if not found:
        raise Refusal("has a taper with no tubes")
    found[-1] = found[-1]._replace(last=reach)
    if not symmetrical:
        return found
    centre, *outer = found
    return [
        *(Tube(reach - tube.last, reach - tube.first, tube.radius) for tube in reversed(outer)),
        Tube(reach - centre.last, reach + centre.last, centre.radius),
        *(Tube(reach + tube.first, reach + tube.last, tube.radius) for tube in outer),
    ]


def _evenly(length: float, count: int) -> list[float]:
    """Return the lengths of `count` equal segments, with the count raised to an even number."""
    limits.require_count(count, limits.SEGMENTS, "segments")
    count = max(count + count % 2, 2)
    return [length / count] * count


def _equal(length: float, size: float) -> list[float]:
    """Return the lengths of an even number of equal segments, each at least `size` if two fit."""
    return _evenly(length, 2 * math.floor(length / size / 2 + 1e-9))


def _graded(
    length: float, ends: tuple[bool, bool], grading: Grading, wavelength: float
) -> list[float]:
    """Return the lengths of segments that grow from one end or both, and are equal between."""
    finest, coarsest = wavelength / grading.finest, wavelength / grading.coarsest
    while coarsest > finest * (1 + 1e-9):
        ramp, size = [finest] * grading.end_segments, finest * grading.growth
        while finest < size < coarsest * (1 - 1e-9) and len(ramp) < limits.SEGMENTS:
            ramp.append(size)
            size *= grading.growth
        middle = length - sum(ramp) * sum(ends)
        if middle >= 2 * coarsest:
            return [*ramp * ends[0], *_equal(middle, coarsest), *ramp[::-1] * ends[1]]
        coarsest /= 2
    return _evenly(length, math.floor(length / finest + 1e-9))


def nodes(wire: Wire, taper: Taper | None, grading: Grading, wavelength: float) -> Array:
    """Return how many metres along the wire each of MMANA's nodes is, from 0 to its length."""
    if wire.code < _END_ONLY:
        grading = grading._replace(finest=-wire.code)
    own, places = tubes(wire, taper), [0.0]
    only_tips = taper is not None and taper.kind in (2, 3)
    for tube in own:
        length = tube.last - tube.first
        at_start = wire.code < 0 and wire.code != _END_ONLY and (tube is own[0] or not only_tips)
        at_end = wire.code < 0 and wire.code != _START_ONLY and (tube is own[-1] or not only_tips)
        if wire.code > 0:
            sizes = _evenly(length, wire.code)
        elif at_start or at_end:
            sizes = _graded(length, (at_start, at_end), grading, wavelength)
        else:
            sizes = _equal(length, wavelength / grading.coarsest)
        places += [*(tube.first + np.cumsum(sizes[:-1])), tube.last]
    return np.array(places)
