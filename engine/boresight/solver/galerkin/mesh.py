"""The pieces of wire, and the numbering of the tents that carry the current on them.

A tent is 1 at its node and falls along a sinusoid to 0 at the far end of each piece beside it. A
node of two pieces has one tent. At a larger junction each piece has half a tent, and one more
unknown, a Lagrange multiplier, makes their currents sum to zero: no wire is singled out, so the
junction keeps its symmetry.
"""

import numpy as np

from boresight.constants import Array
from boresight.fields.elements import lines_of
from boresight.geometry.structure import Segments
from boresight.model.run import Setup
from boresight.solver.galerkin.conductors import Conductors, between
from boresight.solver.galerkin.division import earthed_ends
from boresight.solver.galerkin.pieces import Pieces


class Mesh:
    """The pieces in order along the structure's segments, and the unknowns on them.

    The unknowns are the tents and half tents, in amperes, and after them the multipliers. The
    current along piece p at its end e (0 or 1) is `sign[p, e] * solution[unknown[p, e]]`.
    """

    # These have a row for each piece.
    pieces: Segments
    lines: Array  # (pieces, 8): the same, as kernels take them (see `array_layouts`)
    part: Array  # the part of `Conductors` that it is cut from
    owner: Array  # the segment that it is cut from
    bounds: Array  # (pieces, 2): where it starts and ends, as fractions of that segment
    buried: Array  # whether it is in the soil
    nodes: Array  # (pieces, 2): a number for each end, which the ends that join share
    unknown: Array  # (pieces, 2): the tent at each end, or -1 at a free end
    inflow: Array  # (pieces, 2): 1 if that tent's current flows into the node, and -1 if out
    sign: Array  # (pieces, 2): 1 if it flows along the piece, -1 if against it, and 0 at a free end

    # These have a row for each half tent at a junction of three or more pieces.
    halves: Array  # the end that it is on, as 2 * piece + end
    multiplier: Array  # the unknown that is its junction's multiplier

    tents: int  # how many tents and half tents there are
    size: int  # how many unknowns there are, with the multipliers

    def __init__(self, setup: Setup, conductors: Conductors, division: Pieces) -> None:
        structure, parts = setup.structure, conductors.parts[division.part]
        self.part = division.part
        self.owner = conductors.segment[division.part]
        self.buried = conductors.buried[division.part]

        on_part = np.column_stack([division.low, division.high])
        part_low, part_high = conductors.bounds[division.part].T[:, :, None]
        self.bounds = part_low * (1 - on_part) + part_high * on_part
        start = between(parts.start, parts.end, on_part[:, 0])
        end = between(parts.start, parts.end, on_part[:, 1])
        self.pieces = Segments(start, end, parts.radius, self.owner, parts.line)
        self.lines = lines_of(self.pieces)

        # An end of a segment keeps its node. Within a segment, each piece shares a new node with
        # the next. Then the nodes are numbered afresh, so that no number is left out.
        at_segment_end = self.bounds == [0, 1]
        new_nodes = structure.nodes.size + np.arange(len(on_part))[:, None] + [0, 1]
        labels = np.where(at_segment_end, structure.nodes[self.owner], new_nodes)
        _, renumbered = np.unique(labels, return_inverse=True)
        self.nodes = renumbered.reshape(-1, 2)
        self._number_unknowns(at_segment_end & earthed_ends(setup)[self.owner])

    def _number_unknowns(self, earthed: Array) -> None:
        """Give the ends their unknowns. `earthed` (pieces, 2) marks those on a perfect ground.

        A free end has no current. Where two ends meet they share a tent, whose current flows in by
        the first and out by the second. Every other end has a half tent of its own. Those on the
        ground need no multiplier, since their images carry their currents on.
        """
        # These arrays have an element for each end, in the order 2 * piece + end.
        node = self.nodes.ravel()
        end = np.arange(len(node))
        on_earthed_node = np.isin(node, node[earthed.ravel()])
        ends_at_node = np.bincount(node)[node]
        _, first_end_of_node = np.unique(node, return_index=True)
        first_end = first_end_of_node[node]
        is_second_of_two = (ends_at_node == 2) & ~on_earthed_node & (first_end != end)
        has_current = (ends_at_node > 1) | on_earthed_node

        tent_numbers = np.cumsum(has_current & ~is_second_of_two) - 1
        tent = tent_numbers[np.where(is_second_of_two, first_end, end)]
        self.unknown = np.where(has_current, tent, -1).reshape(-1, 2)
        self.inflow = np.where(is_second_of_two, -1.0, 1.0).reshape(-1, 2)
        # A current into the node at a piece's start flows against the piece.
        self.sign = self.inflow * [-1, 1] * has_current.reshape(-1, 2)
        self.tents = int(tent_numbers[-1]) + 1

        self.halves = np.flatnonzero((ends_at_node > 2) & ~on_earthed_node)
        junctions, junction_of_half = np.unique(node[self.halves], return_inverse=True)
        self.multiplier = self.tents + junction_of_half
        self.size = self.tents + len(junctions)

    def pieces_of(self, segment: int) -> slice:
        """Return the range of the pieces that a segment is cut into."""
        first, stop = np.searchsorted(self.owner, [segment, segment + 1])
        return slice(first, stop)
