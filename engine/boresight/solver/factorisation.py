"""Factoring a system as a core, which is symmetric or stored, and a border of other unknowns."""

from dataclasses import dataclass

import numpy as np

from boresight import limits, parallel
from boresight.constants import Array
from boresight.geometry.symmetry import Matcher, Symmetry
from boresight.solver.hierarchical import whole
from boresight.solver.lu import Factors, Inverse
from boresight.solver.sectors import Sectors
from boresight.solver.system import Fingerprints, System

_SMALL_BORDER = 60
_STORED_BORDER = 0.02  # the most of a stored structure that its symmetry may leave out


@dataclass(frozen=True, eq=False)
class StoredFactors:
    """The factors that a WG card keeps, with what is needed to match them to a later model."""

    method: str
    sectors: Sectors
    fingerprints: Fingerprints  # of the core's unknowns


class _Reduced:
    """The inverse of a matrix without some rows and their columns, from that of the whole."""

    def __init__(self, whole: Inverse, size: int, kept: Array) -> None:
        self._whole, self._size, self._kept = whole, size, kept
        self._retired = np.setdiff1d(np.arange(size), kept)
        self._responses: Array | None = None

    @property
    def pivot_ratio(self) -> float:
        return self._whole.pivot_ratio

    def solve(self, sides: Array) -> Array:
        count, extra = sides.shape[1], len(self._retired) * (self._responses is None)
        padded = np.zeros((self._size, count + extra), complex, order="F")
        padded[self._kept, :count] = sides
        padded[self._retired[:extra], count + np.arange(extra)] = 1
        solved = self._whole.solve(padded)
        if self._responses is None:
            self._responses = solved[:, count:]
        corner = Factors.of(np.array(self._responses[self._retired], order="F"))
        cancelling = corner.solve(solved[self._retired, :count])
        return (solved[:, :count] - self._responses @ cancelling)[self._kept]


class _Bordered:
    """The inverse of a whole system, from that of its core and the core's Schur complement."""

    def __init__(self, system: System, core: Inverse, unknowns: Array) -> None:
        self._core, self._inner = core, unknowns
        self._outer = np.setdiff1d(np.arange(system.size), unknowns)
        limits.require_memory(96.0 * system.size * len(self._outer), "the matrix")
        rows = system.block(self._outer, np.arange(system.size))
        self._below, self._corner = rows[:, unknowns], rows[:, self._outer]
        self._beside = self._below.T if system.reciprocal else system.block(unknowns, self._outer)
        self._complement: Factors | None = None

    @property
    def pivot_ratio(self) -> float:
        return min(self._core.pivot_ratio, self._complement.pivot_ratio if self._complement else 1)

    def solve(self, sides: Array) -> Array:
        if self._complement is None:  # the border goes through the core with the first sides
            solved = self._core.solve(np.hstack([sides[self._inner], self._beside]))
            inner, self._beside = np.hsplit(solved, [sides.shape[1]])
            with parallel.blas.threaded(self._below.size * len(self._outer) > 1e8):
                complement = np.asfortranarray(self._corner - self._below @ self._beside)
            self._complement = Factors.of(complement)
        else:
            inner = self._core.solve(sides[self._inner])
        solution = np.empty_like(sides)
        solution[self._outer] = self._complement.solve(sides[self._outer] - self._below @ inner)
        solution[self._inner] = inner - self._beside @ solution[self._outer]
        return solution


def _sectors(system: System, symmetry: Symmetry | None) -> Sectors:
    symmetry = symmetry or Symmetry.none(system.size)
    copies = 1 if len(symmetry.orbits) == 1 else 2.5
    limits.require_memory(
        16.0 * copies * symmetry.orbits.shape[1] * len(symmetry.core), "the matrix"
    )
    return Sectors(symmetry, system.block(symmetry.orbits[0], symmetry.core))


def _with_border(system: System, core: Inverse, unknowns: Array) -> Inverse:
    return core if len(unknowns) == system.size else _Bordered(system, core, unknowns)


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
    prints = Fingerprints(*(part[core.symmetry.core] for part in system.fingerprints()))
    return StoredFactors(method_of(system), core, prints)


def resume(system: System, stored: StoredFactors) -> Inverse | None:
    """Use stored factors for the unknowns that added wires and loads have left unchanged."""
    prints = system.fingerprints()
    if (
        stored.method != method_of(system)
        or stored.fingerprints.traits.shape[1] != prints.traits.shape[1]
    ):
        return None
    found = Matcher(*prints).find(*stored.fingerprints)
    same = np.flatnonzero((found.image >= 0) & (found.sign > 0))
    unknowns, first = np.unique(found.image[same], return_index=True)
    kept, size = same[first], len(found.image)
    if len(kept) < 0.7 * size:
        return None
    border = system.size - len(kept)
    symmetry = system.symmetry() if border > _SMALL_BORDER else None
    if symmetry and symmetry.cost(system.size) < 2 * border * system.size:
        return None  # a mast on the hub of stored radials keeps their symmetry, which is quicker
    unchanged = np.array_equal(kept, np.arange(size))
    return _with_border(
        system, stored.sectors if unchanged else _Reduced(stored.sectors, size, kept), unknowns
    )
