"""Where a source, a lumped load or one side of a network is connected."""

from dataclasses import dataclass

from boresight.geometry.structure import Segments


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


def segment_of(gap: Gap) -> int:
    return gap.segment if isinstance(gap, SegmentEnd) else gap


def position(place: Place, segments: Segments) -> tuple[float, float, float] | None:
    """The x, y and z of a place in metres, or None for a circuit node."""
    if isinstance(place, CircuitNode):
        return None
    if isinstance(place, SegmentEnd):
        x, y, z = segments.ends[place.segment, place.end].tolist()
    else:
        x, y, z = segments.centre[place].tolist()
    return x, y, z


def place_name(place: Place, segments: Segments) -> str:
    """How a message names a place."""
    if isinstance(place, CircuitNode):
        return f"circuit node {place.number}"
    if isinstance(place, SegmentEnd):
        return f"the {('start', 'end')[place.end]} of {segments.name(place.segment)}"
    return segments.name(place)
