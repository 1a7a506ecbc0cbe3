"""A symmetric matrix solved by sector: one small block for each harmonic that is driven.

A matrix that commutes with a group of rotations and reflections is block-circulant, so the Fourier
transform over the group splits it. The block of harmonic h is the sum over the operations g of
Z(first, g) exp(j h g), where Z(first, g) couples the first sector to its image under g. See G. J.
Burke and A. J. Poggio, *Numerical Electromagnetics Code (NEC): Method of Moments* (1981).

An orbit is an unknown together with its images, one in each sector; see `geometry.symmetry`.
"""

from collections.abc import Iterable

import numpy as np

from boresight import parallel
from boresight.compiled import kernel
from boresight.constants import Array
from boresight.geometry.symmetry import Symmetry
from boresight.solver.lu import Factors

_ONE_CORE_SIZES = range(100, 1500)  # sizes of block that are best given a core each
_UNDRIVEN = 1e-12  # of the strongest harmonic in a right-hand side; a weaker one is round-off


class Sectors:
    """The inverse of a symmetric system. Each harmonic is factored when it is first driven."""

    def __init__(
        self, symmetry: Symmetry, strip: Array | None, blocks: dict[int, Factors] | None = None
    ) -> None:
        """Take the rows of the matrix for the first sector, or `blocks` that are already factored.

        `strip` has a row for each orbit, and a column for each unknown of `symmetry.core`. With no
        symmetry it is the whole matrix. `blocks` holds the factors by harmonic.
        """
        self.symmetry, self._strip, self.blocks = symmetry, strip, blocks or {}

    @property
    def pivot_ratio(self) -> float:
        return min((block.pivot_ratio for block in self.blocks.values()), default=1.0)

    def factor(self, harmonics: Iterable[int], right_sides: int | None = None) -> None:
        """Factor any of `harmonics` that has no factors yet. `right_sides` is for `Factors.of`."""
        missing = [harmonic for harmonic in harmonics if harmonic not in self.blocks]

        def factor_block(harmonic: int) -> Factors:
            return Factors.of(self._block(harmonic), right_sides)

        if len(missing) > 1 and self.symmetry.orbits.shape[1] in _ONE_CORE_SIZES:
            factors: Iterable[Factors] = parallel.each(
                "Factoring the matrix", factor_block, missing
            )
        else:
            factors = map(factor_block, missing)
        self.blocks.update(zip(missing, factors, strict=True))
        if len(self.blocks) == len(self.symmetry.orbits):  # no harmonic is left to need the strip
            self._strip = None

    def _block(self, harmonic: int) -> Array:
        """Return a harmonic's block, between the orbits that can carry it, in Fortran order."""
        symmetry = self.symmetry
        assert self._strip is not None
        if len(symmetry.orbits) == 1:
            return self._strip
        weights = symmetry.weights * symmetry.phases(harmonic)[:, None]
        members = symmetry.members[harmonic]
        block = np.empty((len(members), len(members)), complex)
        _sum_over_sectors(self._strip.T, symmetry.places, weights, members.view(np.uint64), block)
        return block.T

    def solve(self, sides: Array) -> Array:
        """Split `sides` (core, cases) into harmonics, solve for each, and add them up again."""
        symmetry = self.symmetry
        if len(symmetry.orbits) == 1:
            self.factor([0], sides.shape[1])
            return self.blocks[0].solve(sides)
        by_harmonic = symmetry.harmonics(sides[symmetry.places] * symmetry.signs[..., None])
        strengths = abs(by_harmonic).max(axis=1)  # (harmonics, cases)
        is_driven = (strengths > _UNDRIVEN * strengths.max(axis=0)).any(axis=1)
        driven = np.flatnonzero(is_driven).tolist()
        self.factor(driven, sides.shape[1])
        solved = np.zeros_like(by_harmonic)
        for harmonic in driven:
            members = symmetry.members[harmonic]
            solved[harmonic, members] = self.blocks[harmonic].solve(by_harmonic[harmonic, members])
        solution = np.empty_like(sides)
        solution[symmetry.places] = (
            symmetry.harmonics(solved, inverse=True) * symmetry.signs[..., None]
        )
        return solution


@kernel
def _sum_over_sectors(
    strip: Array, places: Array, weights: Array, members: Array, out: Array
) -> None:
    """Write the module's sum for one harmonic into `out`. It and `strip` are both transposed.

    `places` and `weights` are (operations, orbits): the column of the strip to which each operation
    takes each orbit, and its factor exp(j h g) with the image's sign. `members` lists the orbits
    that the block has.
    """
    for column in range(len(members)):
        for row in range(len(members)):
            out[column, row] = 0
        for operation in range(len(places)):
            place, weight = places[operation, members[column]], weights[operation, members[column]]
            for row in range(len(members)):
                out[column, row] += weight * strip[place, members[row]]
