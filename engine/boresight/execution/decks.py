"""Carrying out a deck: its stored structures, its runs, and its files."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from boresight import parallel
from boresight.deck.deck import Deck, check
from boresight.execution.runs import errors_on_line, solve_each, whole_result
from boresight.formats import plot_file, stored_factors
from boresight.ground.tables import SweptTables
from boresight.model.run import Run, StoredStructure
from boresight.problems import Problem, Refusal, fault
from boresight.results import Results, RunResult
from boresight.solver import factorisation
from boresight.solver.factorisation import StoredFactors
from boresight.solver.solve import system_for
from boresight.solver_names import AUTO, SOLVERS, SolverName


def run(
    deck: Deck,
    solver: SolverName = AUTO,
    *,
    power: float | None = None,
    executor: Executor | None = None,
    write_files: bool = True,
    leeson: bool | None = None,
) -> Results:
    """Solve a deck, and return the `Results` of every frequency and field that it asks for.

    Raise `DeckError` if the deck has an error, or needs something that the solver cannot do.

    - `solver` is "nec2" for NEC-2's method or "galerkin" for the Galerkin method. With "auto" it
      is the deck's own choice, or else NEC-2's method unless the model needs the other.
    - `power` scales all the sources alike, so that this many watts go in.
    - `executor`, from `concurrent.futures`, solves the frequencies of a sweep in place of the
      local cores.
    - `write_files` says whether WG and PL cards write their files, beside the deck.
    - `leeson` turns Leeson's correction for stepped tubing on or off; None leaves it to the deck.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> result = boresight.run(dipole, "galerkin", power=100).runs[0]
    >>> print(f"{result.impedance_ohm[0]:.0f} ohm, {abs(result.currents_a).max():.2f} A peak")
    73+3j ohm, 1.66 A peak
    """
    if solver not in SOLVERS:
        raise fault(0, f"the solver is one of {', '.join(SOLVERS)}, not {solver!r}")
    deck = deck.with_leeson(leeson)
    deck.require_solvable(solver)
    factors_by_structure: dict[StoredStructure, StoredFactors] = {}
    runs: list[RunResult] = []
    warnings: list[Problem] = []
    for model in deck.models:
        for stored in model.stores:
            factors_by_structure[stored] = _factor_stored(stored, solver)
            if write_files and stored.path:
                warnings += _write_stored(deck, stored, factors_by_structure[stored])
        solved = solve_each(model.runs, solver, whole_result, executor, factors_by_structure)
        # Another process hands back copies of the runs, so the deck's own are put back.
        runs += [
            result if result.run is original else replace(result, run=original)
            for result, original in zip(solved, model.runs, strict=True)
        ]
    cards = tuple((card.name, card.line) for card in deck.cards)
    results = Results(
        deck.models, tuple(runs), partial(check, deck, solver), tuple(warnings), cards
    )
    if power is not None:
        results = results.at_power(power)
    if write_files and deck.path:
        plot_file.write_all(results, deck.path.parent)
    return results


def _factor_stored(stored: StoredStructure, solver: SolverName) -> StoredFactors:
    """Fill and factor the matrix of the structure that a WG card stores."""
    with errors_on_line(stored.line), parallel.blas.single():
        return factorisation.store(system_for(Run(stored.setup), solver, SweptTables()))


def _write_stored(deck: Deck, stored: StoredStructure, factors: StoredFactors) -> list[Problem]:
    """Write a WG card's file. A failure is only a warning if this deck uses the structure."""
    assert stored.path
    try:
        stored_factors.write(stored.path, stored.setup, factors)
    except Refusal as refusal:
        raise fault(stored.line, f"WG: {refusal}") from None
    except OSError as error:
        message = f"WG: {stored.path.name} cannot be written ({error.strerror})"
        used_by_this_deck = any(each.setup.stored is stored for each in deck.runs)
        if not used_by_this_deck:
            raise fault(stored.line, message) from None
        return [Problem(stored.line, f"{message}; this deck used it from memory", "warning")]
    return []
