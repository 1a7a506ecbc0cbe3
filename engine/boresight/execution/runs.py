"""Solving runs: one alone, a band of frequencies from a few matrices, or many side by side.

Runs in a row that share a matrix form a group, which is factored once. `solver.sweep.planning`
gathers the groups into bands, and whatever a band cannot give accurately is solved group by group.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, islice
from typing import TypeVar, cast

import numpy as np

from boresight import parallel, progress
from boresight.deck.stores import remedy
from boresight.execution.solved_wires import recalling
from boresight.formats import greens, stored_factors
from boresight.ground.tables import SweptTables
from boresight.model.run import Run, StoredStructure
from boresight.model.support import awkward_runs, run_refusals
from boresight.problems import DeckError, ProblemKind, Refusal, fault, in_order
from boresight.results import RunResult
from boresight.solver.factorisation import StoredFactors
from boresight.solver.galerkin.division import Meshing
from boresight.solver.solve import Solution, Solver, conditions, system_for
from boresight.solver.sweep.band import solve_together
from boresight.solver.sweep.planning import Band, plan
from boresight.solver_names import AUTO, GALERKIN, SolverName

Outcome = TypeVar("Outcome")
Kept = Mapping[StoredStructure, StoredFactors]

_SIDE_BY_SIDE = 1200  # segments; larger models use all cores on one frequency at a time
_WORTH_ANOTHER_TRY = 3  # frequencies that failed in a band, for each of its nodes
_CHUNKS = 64  # into which a sweep is cut for another executor


def require_supported(runs: Sequence[Run], solver: SolverName) -> None:
    """Raise `DeckError` if the solver cannot take these runs, which are all of one structure.

    A deck's own runs are checked with the deck. This is for others, such as a copy without losses.
    """
    if found := [problem for one in awkward_runs(runs) for problem in run_refusals(one, solver)]:
        raise DeckError(*in_order(found))


def solve(one: Run, solver: SolverName = AUTO) -> RunResult:
    """Solve one run with the fields that it asks for, or raise `DeckError`."""
    return solve_all([one], solver)[0]


def solve_all(runs: Sequence[Run], solver: SolverName = AUTO) -> list[RunResult]:
    """Return the result of each of these runs of one structure, or raise `DeckError`.

    Nearby frequencies share much of the work if they are given in order.
    """
    require_supported(runs, solver)
    return list(solve_each(runs, solver, whole_result))


def solve_galerkin(one: Run, meshing: Meshing) -> RunResult:
    """Solve a run by the Galerkin method on a mesh other than the usual, to see what changes."""
    from boresight.solver.galerkin.system import Galerkin

    def afresh(runs: Sequence[Run], measure: Callable[[RunResult], Outcome]) -> Iterator[Outcome]:
        factored = Solver(Galerkin(one.setup, SweptTables(), one.gaps, meshing))
        return (measure(RunResult.of(factored.solve(each))) for each in runs)

    with on_line(one.line), parallel.blas.single():
        return next(recalling([one], GALERKIN, whole_result, afresh, meshing))


def whole_result(result: RunResult) -> RunResult:
    """Return the result as it is. This is the `measure` for `solve_each` that keeps everything."""
    return result


def solve_each(
    runs: Sequence[Run],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    executor: Executor | None = None,
    kept: Kept | None = None,
) -> Iterator[Outcome]:
    """Solve the runs, and yield `measure(result)` for each in order, as soon as it is ready.

    `measure` is called in the thread or process that solved the run, so a long sweep need not keep
    or send whole results. `executor` takes the place of the local cores. `kept` has the factors of
    the structures that this deck's WG cards have stored.
    """
    afresh = partial(_solve_afresh, solver=solver, executor=executor, kept=kept)
    return afresh(runs, measure) if executor else recalling(runs, solver, measure, afresh)


def _solve_afresh(
    runs: Sequence[Run],
    measure: Callable[[RunResult], Outcome],
    solver: SolverName,
    executor: Executor | None,
    kept: Kept | None,
) -> Iterator[Outcome]:
    """Do the work of `solve_each`, for runs that no earlier solution can serve."""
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
    """Yield the outcomes of each group: interpolated where that is accurate, else solved alone."""
    if not band.nodes:
        yield from _solve_alone(band.groups, solver, measure, kept)
        return
    with parallel.blas.single():
        solved = solve_together(band, solver)
        if solved.count(None) > _WORTH_ANOTHER_TRY * band.nodes:
            solved = _with_more_nodes(band, solver, solved)
        with on_line(band.groups[0][0].line):
            results = iter(RunResult.of_sweep([one for group in solved for one in group or ()]))
    together = [[next(results) for _ in group] for group in solved if group]

    def work(group: list[RunResult]) -> list[Outcome]:
        with parallel.blas.single(), np.errstate(all="ignore"):
            return list(map(measure, group))

    measured = iter(cast(list[list[Outcome]], together)) if measure is whole_result else None
    measured = measured or _quietly(parallel.each("", work, together))
    left = [group for group, found in zip(band.groups, solved, strict=True) if not found]
    alone = _solve_alone(left, solver, measure, kept)
    for found in solved:
        yield next(measured if found else alone)


def _with_more_nodes(
    band: Band, solver: SolverName, solved: list[list[Solution] | None]
) -> list[list[Solution] | None]:
    """Solve the failed stretch of a band again with two more nodes, and fill in what that gives."""
    failed = [i for i, found in enumerate(solved) if found is None]
    stretch = slice(failed[0], failed[-1] + 1)
    again = solve_together(replace(band, groups=band.groups[stretch], nodes=band.nodes + 2), solver)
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
    """Yield the outcomes of each group, each from its own matrix."""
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
    """Divide runs into groups that follow one another and have the same matrix."""

    def matrix(one: Run) -> tuple[object, ...]:
        setup = one.setup
        gaps = one.gaps if setup.solver(solver) == GALERKIN else ()
        return conditions(setup), setup.structure, setup.loads, setup.earthed, gaps

    return [list(group) for _, group in groupby(runs, matrix)]


def _solve_chunk(
    runs: list[Run], solver: SolverName, measure: Callable[[RunResult], Outcome]
) -> list[Outcome]:
    return list(solve_each(runs, solver, measure))


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Turn the solver's refusals, which know no line, into errors on this one."""
    try:
        with np.errstate(all="ignore"):  # results are checked for overflow instead
            yield
    except Refusal as refusal:
        raise fault(line, str(refusal), refusal.kind) from None
    except MemoryError:
        message = "there is not enough free memory for this model"
        raise fault(line, message, ProblemKind.COMPUTER) from None


def _solve_group(
    runs: list[Run], solver: SolverName, tables: SweptTables, kept: Kept
) -> list[RunResult]:
    """Factor the matrix that these runs share, and solve each of them with it."""
    first, results = runs[0], []
    with on_line(first.line):
        factored = Solver(system_for(first, solver, tables), _stored_factors(first, kept))
    for one in runs:
        progress.checkpoint()
        with on_line(one.line):
            results.append(RunResult.of(factored.solve(one)))
    return results


def _stored_factors(one: Run, kept: Kept) -> StoredFactors | None:
    """Return the stored factors of the run's structure, or of its first part, if they apply.

    They apply only under the conditions, such as frequency and ground, for which they were made.
    """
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
