"""Guesses at how long solves take on two cores, good to a factor of a few."""

from boresight.deck.deck import Deck
from boresight.model.requests import PatternRequest
from boresight.model.run import Run, Setup, SolverName
from boresight.problems import Refusal
from boresight.solver import routes
from boresight.solver.galerkin.division import Meshing
from boresight.solver_names import GALERKIN

_ENTRY_SECONDS = 1.5e-8  # to fill one entry of the matrix in free space
_SOIL_ENTRY_SECONDS = 5e-8  # the same over soil, by NEC-2's method
_SOIL_TABLE_SECONDS = 0.001  # to make the tables of the ground's integrals
_BURIED_TABLE_SECONDS = 0.12  # the same where wires are buried
_POINT_SECONDS = 2e-7  # for one direction of a pattern, or for one unknown's near field at a point
_RUN_SECONDS = 1e-3  # that any run takes
_GALERKIN_RUN_SECONDS = 0.005  # that any Galerkin solve takes
_LEAST_SECONDS_A_SEGMENT = 2e-4  # of the Galerkin solver, with all that symmetry can save
_FACTORING_SECONDS = 1e-11  # multiplies the cube of the matrix's size

_TWO_CORE_SPEED_UP = 1.6


def run_seconds(run: Run, solver: str) -> float:
    """Guess the seconds that a method takes over a run, from the number of segments alone."""
    setup = run.setup
    unknowns = len(setup.structure)
    entry_seconds = _SOIL_ENTRY_SECONDS if setup.ground.is_soil else _ENTRY_SECONDS
    if solver == GALERKIN:
        # It divides long segments, and takes several times as long over each entry.
        radians = setup.structure.segments.length * setup.k
        unknowns += int(4 * radians.sum())
        entry_seconds *= 8 if setup.buried else 3
    if unknowns > routes.MOST_WHOLE:
        solving = routes.compressed_seconds(unknowns, entry_seconds) / _TWO_CORE_SPEED_UP
    else:
        solving = routes.iterated_seconds(unknowns, entry_seconds) / _TWO_CORE_SPEED_UP
    points = sum(request.size for request in run.requests)
    near_points = sum(
        request.size for request in run.requests if not isinstance(request, PatternRequest)
    )
    return (
        _RUN_SECONDS
        + _table_seconds(setup)
        + solving
        + _POINT_SECONDS * points
        + _POINT_SECONDS * near_points * unknowns
    )


def _table_seconds(setup: Setup) -> float:
    if setup.buried:
        return _BURIED_TABLE_SECONDS
    return _SOIL_TABLE_SECONDS if setup.ground.is_soil else 0.0


def _galerkin_entry_cost(setup: Setup) -> int:
    """Return how many times longer an entry takes over this ground than in free space."""
    if setup.buried:
        return 10
    if setup.ground.is_soil:
        return 4
    return 2 if setup.ground.present else 1


def galerkin_seconds(run: Run, meshing: Meshing, most: float) -> float:
    """Guess the seconds that a Galerkin solve takes, from the solver's own mesh and symmetry.

    Those are not worked out for a model that must take over `most` seconds whatever they are.
    """
    from boresight.geometry.symmetry import Symmetry
    from boresight.ground.tables import SweptTables
    from boresight.solver.galerkin.system import Galerkin

    setup = run.setup
    least = _GALERKIN_RUN_SECONDS + _LEAST_SECONDS_A_SEGMENT * len(setup.structure)
    if setup.buried:
        least += _BURIED_TABLE_SECONDS
    if least > most:
        return least
    try:
        system = Galerkin(setup, SweptTables(), run.gaps, meshing)
    except Refusal:
        return least  # the solve will say why
    symmetry = system.symmetry() or Symmetry.none(system.size)
    sectors, unknowns_a_sector = symmetry.orbits.shape
    outside_sectors = system.size - len(symmetry.core)
    # Only a strip of the matrix is filled: one sector's part, and the rows and columns of any
    # unknowns that break the symmetry.
    strip = unknowns_a_sector + 2 * outside_sectors
    entries = strip * system.size
    solving = _FACTORING_SECONDS * strip**2 * system.size
    if sectors == 1:
        solving = min(solving, routes.iterated_seconds(system.size, 0.0) / _TWO_CORE_SPEED_UP)
    else:
        entries *= 2  # a whole matrix is filled from one triangle, but a strip cannot be
    return least + _ENTRY_SECONDS * _galerkin_entry_cost(setup) * entries + solving


def expected_seconds(deck: Deck, solver: SolverName) -> float:
    """Guess the seconds that a whole deck takes, with each frequency solved alone."""
    total = 0.0
    for model in deck.models:
        for stored in model.stores:
            total += run_seconds(Run(stored.setup), stored.setup.solver(solver))
        if model.runs:
            last = model.runs[-1]  # which stands for them all
            total += len(model.runs) * run_seconds(last, last.setup.solver(solver))
    return total
