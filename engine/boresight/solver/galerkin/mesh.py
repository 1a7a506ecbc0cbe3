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
from boresight.solver.galerkin.division import Pieces, earthed_ends


class Mesh:
    """Arrays are by piece, in order along the structure's segments."""

    def __init__(self, setup: Setup, conductors: Conductors, division: Pieces) -> None:
        structure, parts = setup.structure, conductors.parts[division.part]
        shares = np.column_stack([division.low, division.high])
        first, last = conductors.bounds[division.part].T[:, :, None]
        self.part: Array = division.part
        self.owner: Array = conductors.segment[division.part]
        self.bounds: Array = first * (1 - shares) + last * shares  # as fractions of the owner
        outer = self.bounds == [0, 1]
        inner = structure.nodes.size + np.arange(len(shares))[:, None] + [0, 1]
        labels = np.where(outer, structure.nodes[self.owner], inner)
        self.nodes: Array = np.unique(labels, return_inverse=True)[1].reshape(-1, 2)
        start, end = (between(parts.start, parts.end, share) for share in shares.T)
        self.pieces = Segments(start, end, parts.radius, self.owner, parts.line)
        self.lines = lines_of(self.pieces)
        self.buried: Array = conductors.buried[division.part]
        self._number(outer & earthed_ends(setup)[self.owner])

    def _number(self, earthed: Array) -> None:
        """`unknown` and `sign` (pieces, 2) give the current along each piece at its ends."""
        flat = self.nodes.ravel()
        earthed = np.isin(flat, flat[earthed.ravel()])
        degree = np.bincount(flat)[flat]
        leader = np.unique(flat, return_index=True)[1][flat]
        follows = (degree == 2) & ~earthed & (leader != np.arange(len(flat)))
        carries = (degree > 1) | earthed
        numbers = np.cumsum(carries & ~follows) - 1
        self.unknown: Array = np.where(
            carries, numbers[np.where(follows, leader, np.arange(len(flat)))], -1
        ).reshape(-1, 2)
        self.inflow: Array = np.where(follows, -1.0, 1.0).reshape(-1, 2)  # into the node
        self.sign: Array = self.inflow * [-1, 1] * carries.reshape(-1, 2)
        self.tents = int(numbers[-1]) + 1
        self.halves: Array = np.flatnonzero((degree > 2) & ~earthed)  # as 2 * piece + end
        junctions, which = np.unique(flat[self.halves], return_inverse=True)
        self.multiplier: Array = self.tents + which  # of each half
        self.size = self.tents + len(junctions)

    def pieces_of(self, segment: int) -> slice:
        return slice(*np.searchsorted(self.owner, [segment, segment + 1]))
