"""Short names for sources, for tables and narrow lists."""

from boresight.model.places import CircuitNode, SegmentEnd
from boresight.results import RunResult

_END_LETTERS = ("b", "e")


def source_names(result: RunResult) -> list[str]:
    """Name each source "tag / segment", with b or e for a segment's beginning or end.

    A source on a circuit's node is named by that node.
    """
    names = []
    for port in result.sources:
        end = _END_LETTERS[port.place.end] if isinstance(port.place, SegmentEnd) else ""
        on_wire = f"{port.tag} / {port.tag_segment}{end}"
        names.append(f"Node {port.tag_segment}" if isinstance(port.place, CircuitNode) else on_wire)
    return names
