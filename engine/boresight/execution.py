"""Carrying out a deck: its stored structures, its runs in turn or side by side, and its files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, islice
from typing import TypeVar, cast

import numpy as np

from boresight import parallel, progress
from boresight.deck.deck import Deck, check
from boresight.deck.stores import remedy
from boresight.formats import greens, plot_file, stored_factors
from boresight.ground.tables import SweptTables
from boresight.model.run import SOLVERS, Run, SolverName, StoredStructure
from boresight.model.support import awkward_runs, run_refusals
from boresight.problems import DeckError, Problem, Refusal, fault, in_order
from boresight.results import Results, RunResult
from boresight.solver import factorisation
from boresight.solver.factorisation import StoredFactors
from boresight.solver.galerkin.division import Meshing
from boresight.solver.solve import Solution, Solver, conditions, system_for
from boresight.solver.sweep.band import solve_together
from boresight.solver.sweep.planning import Band, plan

Outcome = TypeVar("Outcome")
Kept = Mapping[StoredStructure, StoredFactors]

_SIDE_BY_SIDE = 1200  # segments; larger models use all cores on one frequency at a time
_WORTH_ANOTHER_TRY = 3  # frequencies that failed in a band, for each of its nodes
_CHUNKS = 64  # into which a sweep is cut for another executor


def run(
    deck: Deck,
    solver: SolverName = "auto",
    *,
    power: float | None = None,
    executor: Executor | None = None,
    write_files: bool = True,
    leeson: bool | None = None,
) -> Results:
    """Compute all that the deck asks for, or raise `DeckError`.

    `power` scales the sources to that many watts. `executor` takes the frequencies of sweeps in
    place of the local cores. Without `write_files`, WG and PL cards write nothing. `leeson`
    turns the correction for stepped tubing on or off; None takes the deck's own setting.
    """
    if solver not in SOLVERS:
        raise fault(0, f"the solver is one of {', '.join(SOLVERS)}, not {solver!r}")
    deck = deck.with_leeson(leeson)
    deck.require_solvable(solver)
    kept: dict[StoredStructure, StoredFactors] = {}
    runs: list[RunResult] = []
    notes: list[Problem] = []
    for model in deck.models:
        for stored in model.stores:
            kept[stored] = _store(stored, solver)
            if write_files and stored.path:
                notes += _write(deck, stored, kept[stored])
        solved = solve_each(model.runs, solver, _itself, executor, kept)
        # Another process hands back copies of the runs.
        runs += [
            r if r.run is one else replace(r, run=one)
            for r, one in zip(solved, model.runs, strict=True)
        ]
    cards = tuple((card.name, card.line) for card in deck.cards)
    results = Results(deck.models, tuple(runs), partial(check, deck, solver), tuple(notes), cards)
    if power is not None:
        results = results.at_power(power)
    if write_files and deck.path:
        plot_file.write_all(results, deck.path.parent)
    return results


def require_supported(runs: Sequence[Run], solver: SolverName) -> None:
    """Refuse runs of one structure that no deck spelled out, such as a copy without losses."""
    if found := [problem for one in awkward_runs(runs) for problem in run_refusals(one, solver)]:
        raise DeckError(*in_order(found))


def solve(one: Run, solver: SolverName = "auto") -> RunResult:
    require_supported([one], solver)
    return _solve_chunk([one], solver, _itself)[0]


def solve_galerkin(one: Run, meshing: Meshing) -> RunResult:
    """Solve a run by the Galerkin method on a mesh other than the usual, to see what changes."""
    from boresight.solver.galerkin.system import Galerkin

    with _on_line(one.line), parallel.blas.single():
        system = Galerkin(one.setup, SweptTables(), one.gaps, meshing)
        return RunResult.of(Solver(system).solve(one))


def _itself(result: RunResult) -> RunResult:
    return result


def solve_each(
    runs: Sequence[Run],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    executor: Executor | None = None,
    kept: Kept | None = None,
) -> Iterator[Outcome]:
    """Yield `measure` of each result in order, as they are finished. It runs where they do."""
    if not runs:
        return
    groups = _groups(runs, solver)
    stage = f"Solving {len(groups):,} frequencies"
    if executor is not None and len(groups) > 1:
        step = -(-len(groups) // _CHUNKS)
        chunks = [list(chain(*groups[i : i + step])) for i in range(0, len(groups), step)]
        remote = partial(_solve_chunk, solver=solver, measure=measure)
        yield from chain.from_iterable(parallel.each(stage, remote, chunks, executor))
        return
    done = 0
    for band in plan(groups, solver):
        for outcomes in _solve_band(band, solver, measure, kept or {}):
            yield from outcomes
            done += 1
            if len(groups) > 1:
                progress.advance(stage, done / len(groups))


def _solve_band(
    band: Band, solver: SolverName, measure: Callable[[RunResult], Outcome], kept: Kept
) -> Iterator[list[Outcome]]:
    """Yield the outcomes of each group: from a few matrices where that holds, and else alone."""
    if not band.nodes:
        yield from _solve_alone(band.groups, solver, measure, kept)
        return
    with parallel.blas.single():
        solved = solve_together(band, solver)
        if solved.count(None) > _WORTH_ANOTHER_TRY * band.nodes:
            solved = _with_more_nodes(band, solver, solved)
        with _on_line(band.groups[0][0].line):
            results = iter(RunResult.of_sweep([one for group in solved for one in group or ()]))
    together = [[next(results) for _ in group] for group in solved if group]

    def work(group: list[RunResult]) -> list[Outcome]:
        with parallel.blas.single(), np.errstate(all="ignore"):
            return list(map(measure, group))

    measured = iter(cast(list[list[Outcome]], together)) if measure is _itself else None
    measured = measured or _quietly(parallel.each("", work, together))
    left = [group for group, found in zip(band.groups, solved, strict=True) if not found]
    alone = _solve_alone(left, solver, measure, kept)
    for found in solved:
        yield next(measured if found else alone)


def _with_more_nodes(
    band: Band, solver: SolverName, solved: list[list[Solution] | None]
) -> list[list[Solution] | None]:
    """Try again over just the stretch of the band that failed."""
    failed = [i for i, found in enumerate(solved) if found is None]
    stretch = slice(failed[0], failed[-1] + 1)
    again = solve_together(Band(band.groups[stretch], band.nodes + 2), solver)
    solved[stretch] = [old or new for old, new in zip(solved[stretch], again, strict=True)]
    return solved


def _quietly(steps: Iterator[Outcome]) -> Iterator[Outcome]:
    """Mute the progress of each step, but not that of whoever asks for the next."""
    while True:
        with progress.muted():
            step = list(islice(steps, 1))
        if not step:
            return
        yield from step


def _solve_alone(
    groups: Sequence[list[Run]],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    kept: Kept,
) -> Iterator[list[Outcome]]:
    setups = [group[0].setup for group in groups]
    tables = SweptTables([setup.k for setup in setups if setup.ground.is_soil])

    def work(group: list[Run]) -> list[Outcome]:
        # Not round the whole generator, which would hold BLAS back for its caller between yields.
        with parallel.blas.single():
            return list(map(measure, _solve_group(group, solver, tables, kept)))

    # The first goes alone, with all cores on what the others will share.
    yield from map(work, groups[:1])
    if len(setups[0].structure) <= _SIDE_BY_SIDE:
        yield from _quietly(parallel.each("", work, groups[1:]))
    else:
        yield from _quietly(map(work, groups[1:]))


def _groups(runs: Sequence[Run], solver: SolverName) -> list[list[Run]]:
    """Runs in a row that have the same matrix."""

    def matrix(one: Run) -> tuple[object, ...]:
        setup = one.setup
        gaps = one.gaps if setup.solver(solver) == "galerkin" else ()
        return conditions(setup), setup.structure, setup.loads, setup.earthed, gaps

    return [list(group) for _, group in groupby(runs, matrix)]


def _solve_chunk(
    runs: list[Run], solver: SolverName, measure: Callable[[RunResult], Outcome]
) -> list[Outcome]:
    return list(solve_each(runs, solver, measure))


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # results are checked for overflow instead
            yield
    except Refusal as refusal:
        raise fault(line, str(refusal)) from None
    except MemoryError:
        raise fault(line, "there is not enough free memory for this model") from None


def _solve_group(
    runs: list[Run], solver: SolverName, tables: SweptTables, kept: Kept
) -> list[RunResult]:
    first, results = runs[0], []
    with _on_line(first.line):
        factored = Solver(system_for(first, solver, tables), _stored_factors(first, kept))
    for one in runs:
        progress.checkpoint()
        with _on_line(one.line):
            results.append(RunResult.of(factored.solve(one)))
    return results


def _stored_factors(one: Run, kept: Kept) -> StoredFactors | None:
    setup = one.setup
    own = (stored for stored in kept if stored.setup.structure is setup.structure)
    stored = next(own, setup.stored)
    if stored is None or conditions(stored.setup) != conditions(setup):
        return None
    if not (stored.from_file and stored.path):
        return kept.get(stored)
    try:
        return stored_factors.read(stored.path, stored.setup)
    except greens.Rewritten as refusal:
        raise fault(stored.line, f"GF: {refusal}; read the deck again") from None
    except Refusal as refusal:
        raise fault(stored.line, f"GF: {refusal}; {remedy(stored.path)}") from None


def _store(stored: StoredStructure, solver: SolverName) -> StoredFactors:
    with _on_line(stored.line), parallel.blas.single():
        return factorisation.store(system_for(Run(stored.setup), solver, SweptTables()))


def _write(deck: Deck, stored: StoredStructure, factors: StoredFactors) -> list[Problem]:
    assert stored.path
    try:
        stored_factors.write(stored.path, stored.setup, factors)
    except Refusal as refusal:
        raise fault(stored.line, f"WG: {refusal}") from None
    except OSError as error:
        message = f"WG: {stored.path.name} cannot be written ({error.strerror})"
        if not any(one.setup.stored is stored for one in deck.runs):
            raise fault(stored.line, message) from None
        return [Problem(stored.line, f"{message}; this deck used it from memory", "warning")]
    return []
