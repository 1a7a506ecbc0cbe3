"""What a method of moments must offer. Factoring, networks and fields are shared."""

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

IncidentField = Callable[[Array, bool], Array]  # of points, and whether it is H that is wanted


class Fingerprints(NamedTuple):
    """Unknowns that agree in these have the same basis function and the same equation."""

    centres: Array
    vectors: Array
    traits: Array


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
    """What a solution vector means."""

    currents: Currents
    segment_currents: Array  # A, at centres
    segment_slopes: Array  # A/m, at centres
    patch_currents: Array  # (patches, 3), A/m
    load_loss: float  # W
    slope_source_currents: tuple[complex, ...] = ()


def blank_matrix(columns: int, rows: int) -> Array:
    """Zeros that are written out. Those of `np.zeros` fault twice on each page that is added to."""
    out = np.empty((columns, rows), complex)
    if out.size < 500_000:
        out.fill(0)
    else:
        parallel.for_ranges(
            "Filling the matrix", lambda a, b: out[a:b].fill(0), columns, 6e-9 * rows
        )
    return out


class System(Protocol):
    name: str
    revision: int  # rises when entries change, which retires factors stored by older releases
    reciprocal: bool  # the matrix equals its transpose
    setup: Setup
    size: int
    entry_seconds: float  # about how long one core takes over an entry of the whole matrix

    def block(self, rows: Array, columns: Array) -> Array:
        """Part of the matrix, in Fortran order. `rows` must rise."""

    def symmetry(self) -> Symmetry | None: ...

    def layout(self) -> Layout: ...

    def fingerprints(self) -> Fingerprints: ...

    def gap_drives(self, gaps: Sequence[Gap]) -> Array:
        """(size, gaps): the right-hand side for one volt across each."""

    def gap_currents(self, gaps: Sequence[Gap], solutions: Array) -> Array:
        """(gaps, solutions): amperes through each."""

    def incident_drive(self, field: IncidentField) -> Array: ...

    def slope_drive(self, sources: Sequence[Source]) -> tuple[Array, Array]:
        """For EX 5: the right-hand side, and the current it adds at each segment's centre."""

    def distribution(self, solution: Array, slope_sources: Sequence[Source]) -> Distribution: ...
