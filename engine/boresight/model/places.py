"""Where a source, a lumped load or one side of a network is connected."""

from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight.geometry.structure import Segments, Structure


@dataclass(frozen=True)
class SegmentEnd:
    """A gap at a node of the wires, on this segment's side of it.

    It is in series with this segment alone, whatever else meets there. Its voltage and current
    are positive from the segment's start towards its end.
    """

    segment: int  # index into the structure
    end: int  # 0 for the segment's start, 1 for its end


@dataclass(frozen=True)
class CircuitNode:
    """A pair of terminals that is on no wire. Those of number 0 are shorted together."""

    number: int


SHORT = CircuitNode(0)
CIRCUIT_TAG = -1  # what a card gives as the tag of a circuit node

Gap = int | SegmentEnd  # an integer is the gap at the centre of the segment with that index
Place = Gap | CircuitNode
OffCentre = SegmentEnd | CircuitNode | None  # a place, or None for the centre of a known segment


def segment_of(gap: Gap) -> int:
    """Return the index of the segment that a gap is on."""
    return gap.segment if isinstance(gap, SegmentEnd) else gap


def position(place: Place, segments: Segments) -> tuple[float, float, float] | None:
    """Return the x, y and z of a place in metres, or None for a circuit node."""
    if isinstance(place, CircuitNode):
        return None
    if isinstance(place, SegmentEnd):
        x, y, z = segments.ends[place.segment, place.end].tolist()
    else:
        x, y, z = segments.centre[place].tolist()
    return x, y, z


def place_name(place: Place, segments: Segments) -> str:
    """Return the words by which a message names a place."""
    if isinstance(place, CircuitNode):
        return f"circuit node {place.number}"
    if isinstance(place, SegmentEnd):
        end = "end" if place.end else "start"
        return f"the {end} of {segments.name(place.segment)}"
    return segments.name(place)


def nearest_centres(gap: Gap, structure: Structure, earthed_ends: Array) -> dict[int, float]:
    """Return the share of a gap that each segment takes, by index, in NEC-2's method.

    That method has gaps only at the centres of segments. Each segment takes its share of the
    voltage, and gives that share of the current. A share is negative where the segment runs against
    the gap. A free end has no gap, and so no shares. `earthed_ends` (n, 2) marks the segment ends
    that join the ground.
    """
    if not isinstance(gap, SegmentEnd):
        return {gap: 1.0}
    this_end = (gap.segment, gap.end)
    if structure.free_ends[this_end] and not earthed_ends[this_end]:
        return {}
    meeting = np.argwhere(structure.nodes == structure.nodes[this_end]).tolist()
    if earthed_ends[this_end] or len(meeting) != 2:
        return {gap.segment: 1.0}
    other, other_end = next(pair for pair in meeting if tuple(pair) != this_end)
    return {gap.segment: 0.5, other: -0.5 if other_end == gap.end else 0.5}
