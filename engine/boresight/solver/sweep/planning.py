"""Which frequencies of a sweep are solved together, and from how many matrices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.geometry.structure import Structure
from boresight.geometry.symmetry import solve_cost
from boresight.ground.tables import SweptTables
from boresight.model.run import Run, Setup
from boresight.model.sources import SourceKind
from boresight.nec2_numbers import NORTON_BEYOND
from boresight.solver.galerkin.division import meshed_mhz
from boresight.solver.solve import conditions, system_for
from boresight.solver_names import GALERKIN, NEC2, SolverName

Group = list[Run]  # runs that have the same matrix

_LAST_TERM = 3e-4  # the size aimed for, relative to the entries between the furthest wires
_CHARGE_WEIGHT = 150  # of the term in 1 / k, since near charges give far larger entries than those
_FEWEST_NODES, _MOST_NODES = 4, 16
_WIDEST = 1.7  # a band's highest frequency over its lowest
_MOST_UNKNOWNS = 4000  # a larger model is solved at each frequency alone
_MOST_VALUES = 2_000_000  # frequencies times unknowns, in one band
# In the units of `solve_cost`: what Python adds to each plain solve, and to a band.
_SOLVE_OVERHEAD, _BAND_OVERHEAD = 15_000, 150_000


@dataclass(frozen=True, eq=False)
class Band:
    """Consecutive frequencies, interpolated from `nodes` matrices, or each solved alone if 0."""

    groups: Sequence[Group]
    nodes: int = 0
    judged_terms: int = 1  # how many of the interpolation's last terms must be negligible

    def halves(self) -> tuple[Sequence[Group], Sequence[Group]]:
        """Return the groups of the first half of the band, and those of the second."""
        return self.groups[: len(self.groups) // 2], self.groups[len(self.groups) // 2 :]


def plan(groups: Sequence[Group], solver: SolverName) -> list[Band]:
    """Divide a sweep into bands, in order."""
    if len(groups) <= _FEWEST_NODES:
        return [Band(groups)]
    bands: list[Band] = []
    for family, members in groupby(groups, lambda group: _family_key(group, solver)):
        family_groups = list(members)
        for band in _bands(family_groups, solver) if family else [Band(family_groups)]:
            if bands and not (band.nodes or bands[-1].nodes):  # both are solved alone, so merge
                band = Band([*bands.pop().groups, *band.groups])
            bands.append(band)
    return bands


def _family_key(group: Group, solver: SolverName) -> tuple[object, ...] | None:
    """Return a key that is equal for groups whose matrices differ smoothly, only by frequency.

    Return None for a group that must be solved alone.
    """
    run, setup = group[0], group[0].setup
    if setup.stored or any(one.incident for one in group):
        return None
    if any(source.kind == SourceKind.SLOPE for one in group for source in one.sources):
        return None
    method = setup.solver(solver)
    mesh = (meshed_mhz(setup.frequency_mhz), run.gaps) if method == GALERKIN else None
    _frequency, *other_conditions = conditions(setup)
    return method, mesh, other_conditions, setup.structure, setup.loads, setup.earthed


def _bands(groups: Sequence[Group], solver: SolverName) -> Iterator[Band]:
    """Yield the groups of one family as bands, halved until each needs few enough nodes."""
    first = groups[0][0]
    if len(groups) <= _FEWEST_NODES or len(first.setup.structure) > _MOST_UNKNOWNS:
        yield Band(groups)
        return
    nodes = _node_count(groups)
    if nodes > _MOST_NODES or len(groups) * len(first.setup.structure) > _MOST_VALUES:
        for half in Band(groups).halves():
            yield from _bands(half, solver)
        return
    # Jumps can cancel in one term by chance, so where there may be any, a spare one is judged too.
    spare = 1 if _may_jump(groups, solver) else 0
    band = Band(groups, nodes + spare, judged_terms=1 + spare)
    yield band if _pays(band, solver) else replace(band, nodes=0)


def _node_count(groups: Sequence[Group]) -> int:
    """Return enough nodes to interpolate exp(-j k R) over the model's longest path, and 1 / k.

    If k R changes by x radians from the middle of the band to its edge, the Chebyshev term of
    degree n in exp(-j k R) is 2 J_n(x), or about 2 (x / 2)^n / n!. That in 1 / k falls as
    (s / 2)^n, where s is the band's half width over its middle frequency. A result of more than
    `_MOST_NODES` means that the band is too wide.
    """
    setup = groups[0][0].setup
    mhz = [group[0].frequency_mhz for group in groups]
    low, high = min(mhz), max(mhz)
    if high > _WIDEST * low:
        return _MOST_NODES + 1
    # The half width of the band, as radians over that path and as a share of its middle.
    share = (high - low) / (high + low)
    refractive_index = math.sqrt(setup.medium.permittivity)
    radians = (
        setup.k * refractive_index * (high - low) / (2 * setup.frequency_mhz) * _longest_path(setup)
    )
    for degree in range(_FEWEST_NODES - 1, _MOST_NODES):
        wave = 2 * (radians / 2) ** degree / math.factorial(degree)
        if max(wave, _CHARGE_WEIGHT * (share / 2) ** degree) < _LAST_TERM:
            return degree + 1
    return _MOST_NODES + 1


def _may_jump(groups: Sequence[Group], solver: SolverName) -> bool:
    """Return whether segments are far enough apart for NEC-2's method to change its formulas."""
    setup = max((group[0].setup for group in groups), key=lambda setup: setup.frequency_mhz)
    nearest = min(setup.lumped_beyond, NORTON_BEYOND) * setup.wavelength
    return setup.solver(solver) == NEC2 and _longest_path(setup) > nearest


def _longest_path(setup: Setup) -> float:
    """Return the metres across the box round the model and its image."""
    points = setup.structure.memo("main points", lambda: _main_points(setup.structure))
    width, depth, height = np.ptp(points, axis=0)
    if setup.ground.present:
        _, _, z = points.T
        height = 2 * abs(z).max()
    return math.hypot(width, depth, height)


def _main_points(structure: Structure) -> Array:
    """Return the structure's points, without the tiny far-off wires that some decks end lines on.

    Those couple too weakly to matter; if they did, the checks of the solution would show it.
    """
    segments = structure.segments
    if not len(segments):
        return structure.points
    # Keep what is within five times the distance that holds 90% of the wire, from the longest
    # segment.
    centre = segments.centre[segments.length.argmax()]
    distances = np.linalg.norm(segments.centre - centre, axis=1) + segments.length
    order = np.argsort(distances)
    wire_within = np.cumsum(segments.length[order])
    reach = distances[order[np.searchsorted(wire_within, 0.9 * wire_within[-1])]]
    return structure.points[np.linalg.norm(structure.points - centre, axis=1) < 5 * reach]


def _pays(band: Band, solver: SolverName) -> bool:
    """Return whether the band fits in memory, and is quicker than solving each frequency alone."""
    system = system_for(band.groups[0][0], solver, SweptTables())
    size = system.size
    matrices_held = band.nodes + 4
    if size > _MOST_UNKNOWNS or not limits.fits_in_memory(16.0 * matrices_held * size**2):
        return False
    plain_cost = solve_cost(size, 0, 0, 1)  # of one solve with no symmetry
    band_cost = 1.5 * band.nodes * (plain_cost + _SOLVE_OVERHEAD) + _BAND_OVERHEAD

    def beats_solving_alone(cost_of_one: float) -> bool:
        return band_cost < len(band.groups) * (cost_of_one + _SOLVE_OVERHEAD)

    # Symmetry takes time to find, and seldom saves more than this in a small model.
    if size < 300 and beats_solving_alone(plain_cost / 8):
        return True
    symmetry = system.symmetry()
    return beats_solving_alone(symmetry.cost(size) if symmetry else plain_cost)
