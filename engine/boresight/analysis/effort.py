"""Guesses at how long solves take on two cores, good to a factor of a few."""

from boresight.deck.deck import Deck
from boresight.model.requests import PatternRequest
from boresight.model.run import Run, SolverName
from boresight.problems import Refusal
from boresight.solver import routes
from boresight.solver.galerkin.division import Meshing
from boresight.solver_names import GALERKIN

_GALERKIN_ENTRY = 1.5e-8  # seconds to fill one entry in free space
_LEAST_SECONDS_A_SEGMENT = 2e-4  # of the Galerkin solver, with all that symmetry can save
_CORES = 1.6  # how many times sooner two cores are done than one


def run_seconds(run: Run, solver: str) -> float:
    """Guess the seconds that a method takes over a run, from the number of segments alone."""
    setup = run.setup
    size, entry = len(setup.structure), 5e-8 if setup.ground.is_soil else 1.5e-8
    if solver == GALERKIN:
        radians = setup.structure.segments.length * setup.k
        size, entry = size + int(4 * radians.sum()), (8 if setup.buried else 3) * entry
    if size > routes.MOST_WHOLE:
        solving = routes.compressed_seconds(size, entry) / _CORES
    else:
        solving = routes.iterated_seconds(size, entry) / _CORES
    points = sum(request.size for request in run.requests)
    near = sum(request.size for request in run.requests if not isinstance(request, PatternRequest))
    tables = 0.12 if setup.buried else 0.001 * setup.ground.is_soil
    return 1e-3 + tables + solving + 2e-7 * points + 2e-7 * near * size


def galerkin_seconds(run: Run, meshing: Meshing, most: float) -> float:
    """Guess from the Galerkin solver's own mesh and symmetry.

    Those are not worked out for a model that must take over `most` seconds whatever they are.
    """
    from boresight.geometry.symmetry import Symmetry
    from boresight.ground.tables import SweptTables
    from boresight.solver.galerkin.system import Galerkin

    setup = run.setup
    least = 0.005 + _LEAST_SECONDS_A_SEGMENT * len(setup.structure) + 0.12 * setup.buried
    if least > most:
        return least
    try:
        system = Galerkin(setup, SweptTables(), run.gaps, meshing)
    except Refusal:
        return least  # the solve will say why
    symmetry = system.symmetry() or Symmetry.none(system.size)
    strip = symmetry.orbits.shape[1] + 2 * (system.size - len(symmetry.core))
    # A block on the diagonal is filled from one triangle, which symmetry's strip is not.
    entries = strip * system.size * (1 if len(symmetry.orbits) == 1 else 2)
    terms = 10 if setup.buried else 4 if setup.ground.is_soil else 2 if setup.ground.present else 1
    solving = 1e-11 * strip**2 * system.size
    if len(symmetry.orbits) == 1:
        solving = min(solving, routes.iterated_seconds(system.size, 0.0) / _CORES)
    return least + _GALERKIN_ENTRY * terms * entries + solving


def expected_seconds(deck: Deck, solver: SolverName) -> float:
    """Guess the seconds that a whole deck takes, with each frequency solved alone."""
    total = 0.0
    for model in deck.models:
        for run, count in [(Run(stored.setup), 1) for stored in model.stores] + [
            (run, len(model.runs)) for run in model.runs[-1:]
        ]:
            total += count * run_seconds(run, run.setup.solver(solver))
    return total
