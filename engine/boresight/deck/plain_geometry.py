"""A structure as GW and SP cards."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from boresight.deck.card_codes import PatchShape
from boresight.geometry.refinement import wire_starts
from boresight.geometry.structure import Structure
from boresight.model.run import Model

_COLUMNS = 80  # all that the Fortran program reads
_DIGITS = 15
_WIRE_DIGITS = 11
_RADIUS_DIGITS = 7


def _number(value: float, digits: int) -> str:
    """Return a number to so many digits, in as few characters as it can be written."""
    if isinstance(value, int):
        return str(value)
    text = re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")
    return re.sub(r"^(-?)0\.", r"\1.", text)


def _line(name: str, fields: Sequence[float], digits: int) -> str:
    """Return a card's text to so many digits, without the zeros that end its real numbers."""
    values = list(fields)
    while len(values) > 4 and values[-1] == 0:
        values.pop()
    return " ".join([name, *(_number(value, digits) for value in values)])


def fits(name: str, *fields: float) -> bool:
    """Return whether a card has room for its numbers to 12 digits."""
    return len(_line(name, fields, 12)) <= _COLUMNS


def _most_digits(name: str, fields: Sequence[float]) -> int:
    fitting = (n for n in range(_DIGITS, 5, -1) if len(_line(name, fields, n)) <= _COLUMNS)
    return next(fitting, 5)


def card(name: str, *fields: float) -> str:
    """Return a card's text, with as many digits as fit in its 80 columns."""
    return _line(name, fields, _most_digits(name, fields))


def _rounded(values: Iterable[float], digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def _wires(structure: Structure) -> Iterator[str]:
    """Yield the GW cards, with the common point of wires that meet rounded alike in each.

    In NEC-2's method the charges at joined ends cancel only if the ends coincide, so a difference
    in their last digit moves a sharp resonance far more than the rounding itself does.
    """
    segments = structure.segments
    starts = wire_starts(structure, np.zeros(len(segments))).tolist()
    digits = np.full(structure.nodes.size, _WIRE_DIGITS)  # for each node, as many as all can fit
    wires = []
    for first, stop in pairwise([*starts, len(segments)]):
        ends = np.array([segments.start[first], segments.end[stop - 1]])
        ends[abs(ends) < 1e-10 * segments.length[first]] = 0  # round-off would only waste columns
        nodes = [structure.nodes[first, 0], structure.nodes[stop - 1, 1]]
        tag, count = int(segments.tag[first]), stop - first
        (radius,) = _rounded([segments.radius[first]], _RADIUS_DIGITS)
        room = _most_digits("GW", [tag, count, *ends.flat, radius])
        digits[nodes] = np.minimum(digits[nodes], room)
        wires.append((tag, count, ends, nodes, radius))
    for tag, count, ends, nodes, radius in wires:
        points = (_rounded(end, digits[node]) for end, node in zip(ends, nodes, strict=True))
        yield card("GW", tag, count, *chain(*points), radius)


def cards(structure: Structure) -> Iterator[str]:
    """Yield the GW cards of a structure's wires, and then the SP and SC cards of its patches."""
    patches = structure.patches
    if len(structure.segments):
        yield from _wires(structure)
    # A patch that a wire ends on is held as four quarters. It is written whole, since NEC-2
    # quarters it again itself.
    first_quarters = {patch for _segment, _end, patch in structure.joints.tolist()}
    index = 0
    while index < len(patches):
        count = 4 if index in first_quarters else 1
        centre = patches.centre[index : index + count].mean(axis=0)
        area = patches.area[index] * count
        tangent, _, normal = patches.axes[index]
        if count == 1:
            x, y, z = normal
            elevation, azimuth = np.degrees([math.atan2(z, math.hypot(x, y)), math.atan2(y, x)])
            yield card("SP", 0, PatchShape.BY_NORMAL, *centre, elevation, azimuth, area)
        else:  # as a square, since the quarters' places depend on its first edge
            u, v = (axis * math.sqrt(area) / 2 for axis in (tangent, np.cross(normal, tangent)))
            yield card("SP", 0, PatchShape.RECTANGLE, *(centre - u - v), *(centre + u - v))
            yield card("SC", 0, 0, *(centre + u + v))
        index += count


def far_wires(model: Model, count: int) -> Iterator[str]:
    """Yield GW cards for `count` tiny wires far overhead, whose gaps serve as circuit nodes."""
    wavelengths = [run.setup.wavelength for run in model.runs]
    size = float(f"{min(wavelengths) / 500:.1g}")
    height = float(f"{abs(model.structure.points).max() * 2 + 20 * max(wavelengths):.2g}")
    tag = int(model.structure.segments.tag.max(initial=0)) + 1
    for i in range(count):
        x = 50 * i * size
        yield card("GW", tag + i, 1, x, 0.0, height, x + size, 0.0, height, size / 100)
