"""Running decks. `decks.run` takes a whole deck, and `runs` solves the runs that make it up.

A `Run` is one structure at one frequency with one excitation.
"""

from boresight.execution.decks import run
from boresight.execution.runs import (
    FactorsByStructure,
    require_supported,
    solve,
    solve_all,
    solve_each,
    solve_galerkin,
)

Kept = FactorsByStructure  # a released name

__all__ = [
    "FactorsByStructure",
    "require_supported",
    "run",
    "solve",
    "solve_all",
    "solve_each",
    "solve_galerkin",
]
