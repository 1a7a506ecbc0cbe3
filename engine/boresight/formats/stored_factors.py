"""Converting a factored matrix to and from the arrays of a Green's function file."""

import math
from pathlib import Path

import numpy as np

from boresight.formats import greens
from boresight.geometry.symmetry import Symmetry
from boresight.model.run import Setup
from boresight.solver.factorisation import StoredFactors
from boresight.solver.lu import Factors
from boresight.solver.sectors import Sectors
from boresight.solver.system import Fingerprints


def write(path: Path, setup: Setup, stored: StoredFactors) -> None:
    """Write a structure with its symmetry, and the LU factors of each harmonic in turn."""
    symmetry = stored.sectors.symmetry
    blocks = [block for _, block in sorted(stored.sectors.blocks.items())]
    flat = [block.lu.ravel("F") for block in blocks]
    arrays = {
        "orders": np.array(symmetry.orders),
        "orbits": symmetry.places,
        "signs": symmetry.signs,
        "lu": np.concatenate(flat) if len(flat) > 1 else flat[0],
        "pivots": np.concatenate([block.pivots for block in blocks]),
    }
    greens.write(path, setup, stored.method, arrays | stored.fingerprints._asdict())


def read(path: Path, expected: Setup | None = None) -> StoredFactors:
    """Read the factors. With `expected`, raise `greens.Rewritten` if they are not that setup's."""
    method, arrays = greens.read_factors(path, expected)
    with greens.reading(path):
        symmetry = Symmetry(tuple(arrays["orders"].tolist()), arrays["orbits"], arrays["signs"])
        fingerprints = Fingerprints(*(arrays[name] for name in Fingerprints._fields))
        if not _is_consistent(symmetry, fingerprints):
            raise ValueError
        # The blocks lie end to end in both arrays, so each is taken off the front in turn.
        lu, pivots = arrays["lu"], arrays["pivots"]
        blocks = {}
        for harmonic, count in enumerate(map(len, symmetry.members)):
            block_pivots = pivots[:count].reshape(count)
            if ((block_pivots < 0) | (block_pivots >= count)).any():  # LAPACK would not check them
                raise ValueError
            block_lu = lu[: count**2].reshape(count, count).T  # it was stored by columns
            blocks[harmonic] = Factors(block_lu, block_pivots.astype(np.int32))
            lu, pivots = lu[count**2 :], pivots[count:]
        return StoredFactors(method, Sectors(symmetry, None, blocks), fingerprints)


def _is_consistent(symmetry: Symmetry, fingerprints: Fingerprints) -> bool:
    """Return whether what was read has the right shapes, and puts every unknown in an orbit."""
    unknowns = len(fingerprints.traits)
    return (
        np.array_equal(symmetry.core, np.arange(unknowns))
        and fingerprints.traits.ndim == 2
        and fingerprints.centres.shape == fingerprints.vectors.shape == (unknowns, 3)
        and math.prod(symmetry.orders) == len(symmetry.orbits)
    )
