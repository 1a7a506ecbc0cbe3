"""Factoring a system as a core, which is symmetric or stored, and a border of other unknowns.

With the core's unknowns first, the equations and their solution are

    | A  B | | x_core   |   | v_core   |        (D - C A^-1 B) x_border = v_border - C A^-1 v_core
    | C  D | | x_border | = | v_border |        x_core = A^-1 v_core - A^-1 B x_border

So only A needs the symmetry or the stored factors. D - C A^-1 B is called the Schur complement, and
is as small as the border. See G. H. Golub and C. F. Van Loan, "Matrix Computations", 2013.
"""

from dataclasses import dataclass

import numpy as np

from boresight import limits, parallel
from boresight.constants import Array
from boresight.geometry.symmetry import Matcher, Symmetry
from boresight.solver.hierarchical import whole
from boresight.solver.lu import Factors, Inverse
from boresight.solver.sectors import Sectors
from boresight.solver.system import Fingerprints, System

_SMALL_BORDER = 60  # unknowns; with no more added to a stored structure, no symmetry is looked for
_LEAST_REUSED = 0.7  # the share of a stored structure that must be unchanged, for it to be used
_STORED_BORDER = 0.02  # the most of a stored structure that its symmetry may leave out


@dataclass(frozen=True, eq=False)
class StoredFactors:
    """The factors that a WG card keeps, with what is needed to match them to a later model."""

    method: str  # from `method_of`
    sectors: Sectors
    fingerprints: Fingerprints  # of the core's unknowns


class _Submatrix:
    """The inverse of a matrix without some rows and their columns, from that of the whole.

    The whole system is solved with extra voltages on the dropped unknowns, which are chosen to make
    their currents zero. The currents of the `kept` ones are then as if the others were not there.
    """

    def __init__(self, whole: Inverse, size: int, kept: Array) -> None:
        self._whole, self._size, self._kept = whole, size, kept
        self._dropped = np.setdiff1d(np.arange(size), kept)
        self._responses: Array | None = None  # (size, dropped), to one volt on each of those

    @property
    def pivot_ratio(self) -> float:
        return self._whole.pivot_ratio

    def solve(self, sides: Array) -> Array:
        # The first solve finds the responses too, as extra cases.
        cases = sides.shape[1]
        extra_cases = len(self._dropped) if self._responses is None else 0
        padded = np.zeros((self._size, cases + extra_cases), complex, order="F")
        padded[self._kept, :cases] = sides
        padded[self._dropped[:extra_cases], cases + np.arange(extra_cases)] = 1
        solved = self._whole.solve(padded)
        if self._responses is None:
            self._responses = solved[:, cases:]
        among_dropped = Factors.of(np.array(self._responses[self._dropped], order="F"))
        cancelling_volts = among_dropped.solve(solved[self._dropped, :cases])
        return (solved[:, :cases] - self._responses @ cancelling_volts)[self._kept]


class _Bordered:
    """The inverse of a whole system from that of its core, by the module's equations."""

    def __init__(self, system: System, core_inverse: Inverse, core: Array) -> None:
        self._core_inverse, self._core = core_inverse, core
        self._border = np.setdiff1d(np.arange(system.size), core)
        limits.require_memory(96.0 * system.size * len(self._border), "the matrix")
        border_rows = system.block(self._border, np.arange(system.size))
        self._c, self._d = border_rows[:, core], border_rows[:, self._border]
        # This is B until the first solve, which puts A^-1 B in its place to save memory.
        self._b = self._c.T if system.reciprocal else system.block(core, self._border)
        self._complement: Factors | None = None

    @property
    def pivot_ratio(self) -> float:
        of_border = self._complement.pivot_ratio if self._complement else 1
        return min(self._core_inverse.pivot_ratio, of_border)

    def solve(self, sides: Array) -> Array:
        # `core_alone` is A^-1 v_core. B goes through the core together with the first sides.
        if self._complement is None:
            solved = self._core_inverse.solve(np.hstack([sides[self._core], self._b]))
            core_alone, self._b = np.hsplit(solved, [sides.shape[1]])
            with parallel.blas.threaded(self._c.size * len(self._border) > 1e8):
                complement = np.asfortranarray(self._d - self._c @ self._b)
            self._complement = Factors.of(complement)
        else:
            core_alone = self._core_inverse.solve(sides[self._core])
        solution = np.empty_like(sides)
        solution[self._border] = self._complement.solve(sides[self._border] - self._c @ core_alone)
        solution[self._core] = core_alone - self._b @ solution[self._border]
        return solution


def _sectors(system: System, symmetry: Symmetry | None) -> Sectors:
    """Fill the rows of the core's first sector. With no symmetry, that is the whole matrix."""
    symmetry = symmetry or Symmetry.none(system.size)
    sector_count, sector_size = symmetry.orbits.shape
    copies = 1 if sector_count == 1 else 2.5  # of those rows, once the harmonics are factored
    limits.require_memory(16.0 * copies * sector_size * len(symmetry.core), "the matrix")
    return Sectors(symmetry, system.block(symmetry.orbits[0], symmetry.core))


def _with_border(system: System, core_inverse: Inverse, core: Array) -> Inverse:
    return core_inverse if len(core) == system.size else _Bordered(system, core_inverse, core)


def factor(system: System, symmetry: Symmetry | None) -> Inverse:
    """Fill the matrix, by sector if there is a symmetry, and return what solves with it."""
    if symmetry is None and system.size >= whole.LEAST_SIZE:
        limits.require_memory(16.0 * system.size**2, "the matrix")
        return whole.Iterated(system)
    core = _sectors(system, symmetry)
    return _with_border(system, core, core.symmetry.core)


def method_of(system: System) -> str:
    """Name the method and its revision, which stored factors must share to be used."""
    return f"{system.name} {system.revision}"


def store(system: System) -> StoredFactors:
    """Factor every sector of a system in double precision, for a WG card."""
    symmetry = system.symmetry()
    if symmetry and len(symmetry.core) < (1 - _STORED_BORDER) * system.size:
        symmetry = None
    core = _sectors(system, symmetry)
    core.factor(range(len(core.symmetry.orbits)))
    fingerprints = Fingerprints(*(part[core.symmetry.core] for part in system.fingerprints()))
    return StoredFactors(method_of(system), core, fingerprints)


def resume(system: System, stored: StoredFactors) -> Inverse | None:
    """Use stored factors for the unknowns that added wires and loads have left unchanged.

    Return None if they do not match the system, or if it is quicker to start afresh.
    """
    fingerprints = system.fingerprints()
    same_traits = stored.fingerprints.traits.shape[1] == fingerprints.traits.shape[1]
    if stored.method != method_of(system) or not same_traits:
        return None
    # `kept` lists the stored unknowns that the system still has, and `core` their numbers in it.
    matches = Matcher(*fingerprints).find(*stored.fingerprints)
    matched = np.flatnonzero((matches.image >= 0) & (matches.sign > 0))
    core, first_match = np.unique(matches.image[matched], return_index=True)
    kept = matched[first_match]
    stored_size = len(matches.image)
    if len(kept) < _LEAST_REUSED * stored_size:
        return None
    border = system.size - len(kept)
    symmetry = system.symmetry() if border > _SMALL_BORDER else None
    if symmetry and symmetry.cost(system.size) < 2 * border * system.size:
        return None  # a mast on the hub of stored radials keeps their symmetry, which is quicker
    if np.array_equal(kept, np.arange(stored_size)):
        return _with_border(system, stored.sectors, core)
    return _with_border(system, _Submatrix(stored.sectors, stored_size, kept), core)
