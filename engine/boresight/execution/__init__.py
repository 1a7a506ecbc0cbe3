"""Carrying out decks and runs."""

from boresight.execution.decks import run
from boresight.execution.runs import (
    Kept,
    require_supported,
    solve,
    solve_all,
    solve_each,
    solve_galerkin,
)

__all__ = ["Kept", "require_supported", "run", "solve", "solve_all", "solve_each", "solve_galerkin"]
