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
_ALL_THAT_REMAINS = 99999.0  # a tube that is given as this long, or longer, runs to the wire's end


class Tube(NamedTuple):
    """A stretch of a wire that has one radius."""

    start: float  # metres along the wire
    end: float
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
    # A symmetrical taper is laid out from the centre to one end, and then mirrored.
    reach = length / 2 if taper.is_symmetrical else length
    found: list[Tube] = []
    for tube_length, radius in taper.tubes:
        if tube_length <= 0 or radius <= 0:
            continue
        start = found[-1].end if found else 0.0
        if start < reach * (1 - 1e-6):
            is_centre_tube = taper.is_symmetrical and not found
            if is_centre_tube and tube_length < _ALL_THAT_REMAINS:
                tube_length /= 2  # its length is given whole, and half lies on each side
            found.append(Tube(start, min(start + tube_length, reach), radius))
    if not found:
        raise Refusal("has a taper with no tubes")
    found[-1] = found[-1]._replace(end=reach)
    if not taper.is_symmetrical:
        return found
    centre, *outer = found
    return [
        *(Tube(reach - tube.end, reach - tube.start, tube.radius) for tube in reversed(outer)),
        Tube(reach - centre.end, reach + centre.end, centre.radius),
        *(Tube(reach + tube.start, reach + tube.end, tube.radius) for tube in outer),
    ]


def _equal_by_count(length: float, count: int) -> list[float]:
    """Return the lengths of `count` equal segments, with the count raised to an even number."""
    limits.require_count(count, limits.SEGMENTS, "segments")
    count = max(count + count % 2, 2)
    return [length / count] * count


def _equal_by_size(length: float, size: float) -> list[float]:
    """Return the lengths of an even number of equal segments, each at least `size` if two fit."""
    return _equal_by_count(length, 2 * math.floor(length / size / 2 + 1e-9))


def _graded(
    length: float, at_start: bool, at_end: bool, grading: Grading, wavelength: float
) -> list[float]:
    """Return the lengths of segments that grow from one end or both, and are equal between.

    A graded end has a ramp: some of the finest segments, and then ever longer ones up to the
    coarsest size. If two of the coarsest do not fit between the ramps, that size is halved. Once it
    is down to the finest, the whole length is divided equally.
    """
    finest, coarsest = wavelength / grading.finest, wavelength / grading.coarsest
    while coarsest > finest * (1 + 1e-9):
        ramp = [finest] * grading.end_segments
        size = finest * grading.growth
        while finest < size < coarsest * (1 - 1e-9) and len(ramp) < limits.SEGMENTS:
            ramp.append(size)
            size *= grading.growth
        ramp_count = 2 if at_start and at_end else 1
        middle = length - sum(ramp) * ramp_count
        if middle >= 2 * coarsest:
            growing = ramp if at_start else []
            shrinking = ramp[::-1] if at_end else []
            return [*growing, *_equal_by_size(middle, coarsest), *shrinking]
        coarsest /= 2
    return _equal_by_count(length, math.floor(length / finest + 1e-9))


def nodes(wire: Wire, taper: Taper | None, grading: Grading, wavelength: float) -> Array:
    """Return how many metres along the wire each of MMANA's nodes is, from 0 to its length.

    Each tube is divided as the wire's `segmentation` says:

    - above 0, into that many equal segments, raised to an even number;
    - 0, into equal segments of about the coarsest size;
    - -1, graded at both ends; -2, only at its start; -3, only at its end;
    - below -3, as for -1, but with the finest segments at that many to a wavelength.
    """
    code = wire.segmentation
    if code < _END_ONLY:
        grading = grading._replace(finest=-code)
    grades_start = code < 0 and code != _END_ONLY
    grades_end = code < 0 and code != _START_ONLY
    grades_every_tube = taper is None or not taper.grades_only_tips
    wire_tubes = tubes(wire, taper)
    places = [0.0]
    for tube in wire_tubes:
        length = tube.end - tube.start
        at_start = grades_start and (grades_every_tube or tube is wire_tubes[0])
        at_end = grades_end and (grades_every_tube or tube is wire_tubes[-1])
        if code > 0:
            sizes = _equal_by_count(length, code)
        elif at_start or at_end:
            sizes = _graded(length, at_start, at_end, grading, wavelength)
        else:
            sizes = _equal_by_size(length, wavelength / grading.coarsest)
        places += [*(tube.start + np.cumsum(sizes[:-1])), tube.end]
    return np.array(places)
