"""A symmetric matrix solved by sector: one small block for each harmonic that is driven.

A matrix that commutes with a group of rotations and reflections is block-circulant, so the Fourier
transform over the group splits it. The block of harmonic h is the sum over the operations g of
Z(first, g) exp(j h g), where Z(first, g) couples the first sector to its image under g. See G. J.
Burke and A. J. Poggio, *Numerical Electromagnetics Code (NEC): Method of Moments* (1981).
"""

from collections.abc import Iterable

import numpy as np

from boresight import parallel
from boresight.compiled import kernel
from boresight.constants import Array
from boresight.geometry.symmetry import Symmetry
from boresight.solver.lu import Factors

_SHARED_OUT = range(100, 1500)  # sizes of block that are best given a core each


class Sectors:
    """The inverse of a symmetric system. Each harmonic is factored when it is first driven."""

    def __init__(
        self, symmetry: Symmetry, strip: Array | None, blocks: dict[int, Factors] | None = None
    ) -> None:
        """`strip` holds the rows of each orbit's first unknown; with no symmetry, the matrix."""
        self.symmetry, self._strip, self.blocks = symmetry, strip, blocks or {}

    @property
    def pivot_ratio(self) -> float:
        return min((block.pivot_ratio for block in self.blocks.values()), default=1.0)

    def factor(self, harmonics: Iterable[int], right_sides: int | None = None) -> None:
        missing = [harmonic for harmonic in harmonics if harmonic not in self.blocks]

        def one(harmonic: int) -> Factors:
            return Factors.of(self._block(harmonic), right_sides)

        if len(missing) > 1 and self.symmetry.orbits.shape[1] in _SHARED_OUT:
            self.blocks.update(
                zip(missing, parallel.each("Factoring the matrix", one, missing), strict=True)
            )
        else:
            self.blocks.update(zip(missing, map(one, missing), strict=True))
        if len(self.blocks) == len(self.symmetry.orbits):
            self._strip = None

    def _block(self, harmonic: int) -> Array:
        symmetry = self.symmetry
        assert self._strip is not None
        if len(symmetry.orbits) == 1:
            return self._strip
        weights = symmetry.weights * symmetry.phases(harmonic)[:, None]
        members = symmetry.members[harmonic]
        block = np.empty((len(members), len(members)), complex)
        _fold(self._strip.T, symmetry.places, weights, members.view(np.uint64), block)
        return block.T

    def solve(self, sides: Array) -> Array:
        symmetry = self.symmetry
        if len(symmetry.orbits) == 1:
            self.factor([0], sides.shape[1])
            return self.blocks[0].solve(sides)
        parts = symmetry.harmonics(sides[symmetry.places] * symmetry.signs[..., None])
        sizes = abs(parts).max(axis=1)
        driven = (sizes > 1e-12 * sizes.max(axis=0)).any(axis=1).nonzero()[0].tolist()
        self.factor(driven, sides.shape[1])
        solved = np.zeros_like(parts)
        for harmonic in driven:
            members = symmetry.members[harmonic]
            solved[harmonic, members] = self.blocks[harmonic].solve(parts[harmonic, members])
        solution = np.empty_like(sides)
        solution[symmetry.places] = (
            symmetry.harmonics(solved, inverse=True) * symmetry.signs[..., None]
        )
        return solution


@kernel
def _fold(strip: Array, places: Array, weights: Array, members: Array, out: Array) -> None:
    """Sum the columns of each orbit with a harmonic's phases. Both matrices are transposed."""
    for column in range(len(members)):
        for row in range(len(members)):
            out[column, row] = 0
        for operation in range(len(places)):
            place, weight = places[operation, members[column]], weights[operation, members[column]]
            for row in range(len(members)):
                out[column, row] += weight * strip[place, members[row]]
