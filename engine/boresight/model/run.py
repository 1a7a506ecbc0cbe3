"""What a deck asks to have solved, in a form that does not depend on the order of its cards.

A `Model` is one structure with its `Run`s. A run is one frequency and excitation, and its `Setup`
is the part that fixes the interaction matrix, so runs with one setup can share its factors.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from boresight.constants import LIGHT_SPEED, Array
from boresight.geometry.structure import Structure
from boresight.model.ground import AIR, Ground, Medium
from boresight.model.leeson import Correction
from boresight.model.loads import Load
from boresight.model.networks import AnyNetwork
from boresight.model.places import CircuitNode, Gap, SegmentEnd
from boresight.model.requests import Listing, PatternRequest, Request
from boresight.model.sources import CurrentElement, PlaneWave, Source
from boresight.solver_names import AUTO, GALERKIN, NEC2, Method
from boresight.solver_names import SOLVERS as SOLVERS
from boresight.solver_names import SolverName as SolverName


@dataclass(frozen=True, eq=False)
class Setup:
    """The structure, frequency, ground and loads: all that the interaction matrix depends on."""

    structure: Structure
    frequency_mhz: float = LIGHT_SPEED / 1e6
    ground: Ground = field(default_factory=Ground)
    earthed: bool = False  # GE 1: wires that end on the ground join it
    loads: tuple[Load, ...] = ()
    extended_kernel: bool = False  # whether an EK card asks for the extended thin-wire kernel
    lumped_beyond: float = 1.0  # wavelengths past which a segment acts as a current element
    medium: Medium = AIR  # round the wires
    stored: "StoredStructure | None" = None  # the structure's first part, already factored
    preferred_solver: SolverName = AUTO  # the deck's own choice
    leeson: Correction | None = None  # what chose `structure`, if stepped tubing is corrected

    @property
    def wavelength(self) -> float:
        """The wavelength in free space, in metres."""
        return LIGHT_SPEED / (self.frequency_mhz * 1e6)

    @property
    def k(self) -> float:
        """The wavenumber in free space, in radians a metre."""
        return 2 * math.pi / self.wavelength

    @property
    def buried(self) -> bool:
        """Whether any wire is in the ground, or lies on its soil."""
        below = self.structure.segments.below_ground
        return self.ground.present and bool((below | self.lying_on_soil).any())

    @property
    def lying_on_soil(self) -> Array:
        """Whether each segment (n,) is drawn exactly on the soil's surface."""
        return np.asarray(self.structure.segments.on_ground.all(axis=1) & self.ground.is_soil)

    @property
    def earthed_ends(self) -> Array:
        """Whether each end of each segment (n, 2) is joined to its image in the ground.

        NEC-2 leaves them joined even with no ground, if the structure could stand on one.
        """
        segments = self.structure.segments
        if not self.ground.present:
            in_or_under_plane = segments.below_ground | segments.on_ground.all(axis=1)
            if in_or_under_plane.any():
                return np.zeros_like(segments.on_ground)
        return segments.on_ground & self.earthed

    @property
    def stranded_ends(self) -> Array:
        """Whether each segment end (n, 2) stops at the ground, with no wire going on into it."""
        segments, nodes = self.structure.segments, self.structure.nodes
        return segments.on_ground & ~np.isin(nodes, nodes[segments.below_ground])

    @property
    def local_wavenumbers(self) -> Array:
        """The complex wavenumber of the medium round each segment (n,), in radians a metre."""
        in_soil = self.structure.segments.below_ground & self.ground.is_soil
        return np.where(
            in_soil, self.ground.soil.wavenumber(self.k), self.medium.wavenumber(self.k)
        )

    @property
    def loaded_nodes(self) -> list[Gap]:
        """The segment ends at which there is a lumped load."""
        return [gap for load in self.loads if load.end is not None for gap in load.places]

    def at(self, frequency_mhz: float) -> "Setup":
        """Return the setup at another frequency, with Leeson's correction made for that one."""
        moved = replace(self, frequency_mhz=float(frequency_mhz))
        if self.leeson and self.leeson.is_source_of(self.structure):
            return replace(moved, structure=self.leeson.structure(moved.wavelength))
        return moved

    def solver(self, wanted: SolverName) -> Method:
        """Return the method that is wanted, or else the deck's, or else one that can solve it."""
        if wanted == AUTO:
            wanted = self.preferred_solver
        if wanted == AUTO:
            return GALERKIN if self.buried or self.medium != AIR else NEC2
        return wanted


@dataclass(frozen=True, eq=False)
class StoredStructure:
    """A structure that a WG card stores, or that a GF card reads."""

    name: str
    setup: Setup
    path: Path | None  # None for a deck that has no folder
    line: int = 0
    from_file: bool = False  # False where the same deck defines it


@dataclass(frozen=True, eq=False)
class Run:
    """One solve: a setup at one frequency, what drives it, and the fields that are asked for."""

    setup: Setup
    sources: tuple[Source, ...] = ()
    incident: PlaneWave | CurrentElement | None = None  # a field that drives it in place of sources
    networks: tuple[AnyNetwork, ...] = ()
    requests: tuple[Request, ...] = ()  # the patterns and other fields that are wanted
    coupled: tuple[int, ...] = ()  # segments whose mutual coupling is wanted
    listing: Listing = field(default_factory=Listing)  # what the report is to print
    line: int = 0  # of the card that started it

    @property
    def frequency_mhz(self) -> float:
        """The frequency of its setup."""
        return self.setup.frequency_mhz

    @property
    def ports(self) -> tuple[int, ...]:
        """The indices of the segments at whose centres a source or a network is connected."""
        return tuple(gap for gap in self.gaps if not isinstance(gap, SegmentEnd))

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """Where the circuit meets the wires: at sources, networks, and the loads at nodes."""
        network_places = (place for network in self.networks for place in network.places)
        places = [
            *(s.place for s in self.sources),
            *network_places,
            *self.coupled,
            *self.setup.loaded_nodes,
        ]
        return tuple(p for p in dict.fromkeys(places) if not isinstance(p, CircuitNode))

    @property
    def pattern_ground(self) -> Ground:
        """The ground for patterns that the deck does not ask for: that of its first RP card."""
        asked = (r.ground for r in self.requests if isinstance(r, PatternRequest) and r.ground)
        return next(asked, self.setup.ground)

    def bare(self) -> "Run":
        """Return the same solve with no fields or files asked for. Its pattern keeps any cliff."""
        ground = self.pattern_ground
        setup = self.setup if ground is self.setup.ground else replace(self.setup, ground=ground)
        return replace(self, setup=setup, requests=(), coupled=(), listing=Listing())

    def at(self, frequency_mhz: float) -> "Run":
        """Return the same run at another frequency, in MHz."""
        return replace(self, setup=self.setup.at(frequency_mhz))

    def as_drawn(self) -> "Run":
        """Return the run on the stepped tubing itself, if Leeson's correction replaced any."""
        leeson = self.setup.leeson
        if not (leeson and leeson.is_source_of(self.setup.structure)):
            return self
        return replace(self, setup=replace(self.setup, structure=leeson.drawn, leeson=None))


@dataclass(frozen=True, eq=False)
class Model:
    """A structure and all the runs that are asked of it. An NX card starts another model."""

    structure: Structure
    comments: tuple[str, ...] = ()
    runs: tuple[Run, ...] = ()
    stores: tuple[StoredStructure, ...] = ()

    def distinct_runs(self) -> list[Run]:
        """Return enough runs to check them all: the ends of sweeps, and each stored structure."""
        chosen = [Run(stored.setup, line=stored.line) for stored in self.stores]
        for _, group in groupby(self.runs, key=lambda run: run.line):
            first, *rest = group
            chosen.append(first)
            if rest:
                chosen.append(rest[-1])
        return chosen
