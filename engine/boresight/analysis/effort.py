"""A guess at how long a deck takes, good to a factor of a few."""

from boresight.deck.deck import Deck
from boresight.model.requests import PatternRequest
from boresight.model.run import Run, SolverName


def _seconds(run: Run, solver: SolverName) -> float:
    setup = run.setup
    size, entry = float(len(setup.structure)), 1e-7 if setup.ground.is_soil else 1.5e-8
    if setup.solver(solver) == "galerkin":
        radians = setup.structure.segments.length * setup.k
        size, entry = size + 4 * float(radians.sum()), 4 * entry
    points = sum(request.size for request in run.requests)
    near = sum(request.size for request in run.requests if not isinstance(request, PatternRequest))
    tables = 0.12 if setup.buried else 0.001 * setup.ground.is_soil
    return 1e-3 + tables + entry * size**2 + 2e-11 * size**3 + 2e-7 * points + 2e-7 * near * size


def expected_seconds(deck: Deck, solver: SolverName) -> float:
    total = 0.0
    for model in deck.models:
        total += sum(_seconds(Run(stored.setup), solver) for stored in model.stores)
        total += len(model.runs) * _seconds(model.runs[-1], solver) if model.runs else 0
    return total
