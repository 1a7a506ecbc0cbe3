"""The interface of a method of moments. Solving, networks and fields are common to all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from boresight import parallel
from boresight.constants import Array
from boresight.fields.currents import Currents
from boresight.geometry.symmetry import Symmetry
from boresight.model.places import Gap
from boresight.model.run import Setup
from boresight.model.sources import Source

# Takes points (n, 3) in metres and whether H is wanted, and gives E in V/m or H in A/m, (n, 3).
IncidentField = Callable[[Array, bool], Array]

_LEAST_PARALLEL_ZEROS = 500_000  # entries; a smaller matrix is cleared on one core


class Fingerprints(NamedTuple):
    """Unknowns that agree in these have the same basis function and the same equation."""

    centres: Array  # (size, 3), m: where each lies
    vectors: Array  # (size, 3), m: which way its current flows, and over about what length
    traits: Array  # (size, any number): all else that its entries depend on, such as its radius


class Layout(NamedTuple):
    """Where the unknowns lie, which tells what parts of the matrix can be compressed."""

    centres: Array  # (size, 3), m; unknowns that cannot be solved apart have the same centre
    directions: Array  # (size, 3): unit vectors, or zero for an unknown that is no current
    lengths: Array  # m, of the wire or patch that each stands for
    low: Array  # (size, 3), m: one corner of a box round each basis function
    high: Array  # the opposite corner
    jumps: tuple[float, ...] = ()  # m: distances from a source at which the formula changes
    image_jumps: tuple[float, ...] = ()  # the same, from its image in the ground


@dataclass(frozen=True, eq=False)
class Distribution:
    """The currents on wires and patches that a solution vector stands for, and their loss."""

    currents: Currents  # as the fields are computed from them
    segment_currents: Array  # A, at centres
    segment_slopes: Array  # A/m, at centres
    patch_currents: Array  # (patches, 3), A/m
    load_loss: float  # W
    slope_source_currents: tuple[complex, ...] = ()  # A, at each EX 5 source


def blank_matrix(columns: int, rows: int) -> Array:
    """Return complex zeros (columns, rows) that are already in memory.

    Those of `np.zeros` would fault twice on each page that is added to.
    """
    out = np.empty((columns, rows), complex)
    if out.size < _LEAST_PARALLEL_ZEROS:
        out.fill(0)
    else:
        parallel.for_ranges(
            "Filling the matrix", lambda a, b: out[a:b].fill(0), columns, 6e-9 * rows
        )
    return out


class System(Protocol):
    """The equations Z x = v of one setup, with Z in ohms, x in amperes and v in volts."""

    name: str
    revision: int  # rises when entries change, which retires factors stored by older releases
    reciprocal: bool  # the matrix equals its transpose
    setup: Setup
    size: int  # the number of unknowns
    entry_seconds: float  # about how long one core takes over an entry of the whole matrix

    def block(self, rows: Array, columns: Array) -> Array:
        """Return the entries (rows, columns) of Z, in Fortran order. `rows` must rise."""

    def symmetry(self) -> Symmetry | None:
        """Return the symmetry of the unknowns that makes the solve quickest, if any helps."""

    def layout(self) -> Layout:
        """Return where the unknowns lie, for compression."""

    def fingerprints(self) -> Fingerprints:
        """Return what identifies each unknown, so that stored factors can be matched to it."""

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        """Return the right-hand sides (size, gaps) for one volt across each gap."""

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        """Return the amperes (gaps, cases) through the gaps, for `solutions` (size, cases)."""

    def incident_drive(self, field: IncidentField) -> Array:
        """Return the right-hand side (size) for a field that falls on the structure."""

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        """Return the right-hand side for EX 5, and the amperes it adds at each segment's centre."""

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution:
        """Return the currents that a solution (size) stands for."""
