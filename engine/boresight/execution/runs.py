"""Solving runs: one alone, a band of frequencies from a few matrices, or many side by side.

Runs in a row that share a matrix form a group, which is factored once. `solver.sweep.planning`
gathers the groups into bands, and whatever a band cannot give accurately is solved group by group.
A band's nodes are the few frequencies at which its matrix is filled; the rest are interpolated.
"""

import math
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
from boresight.execution.solved_wires import solve_each_cached
from boresight.formats import greens, stored_factors
from boresight.ground.tables import SweptTables
from boresight.model.run import Run, StoredStructure
from boresight.model.support import run_refusals, runs_likeliest_refused
from boresight.problems import DeckError, ProblemKind, Refusal, fault, in_order
from boresight.results import RunResult
from boresight.solver.factorisation import StoredFactors
from boresight.solver.galerkin.division import Meshing
from boresight.solver.solve import Solution, Solver, conditions, system_for
from boresight.solver.sweep.band import solve_together
from boresight.solver.sweep.planning import Band, plan
from boresight.solver_names import AUTO, GALERKIN, SolverName

Outcome = TypeVar("Outcome")
FactorsByStructure = Mapping[StoredStructure, StoredFactors]

# Up to this many segments, each core solves a frequency of its own. A larger model uses all the
# cores on one frequency at a time.
_MOST_SIDE_BY_SIDE = 1200
# A band is tried again with more nodes if more than this many frequencies failed for each node.
_FAILURES_A_NODE = 3
_CHUNKS = 64  # the most pieces into which a sweep is cut for another executor


def require_supported(runs: Sequence[Run], solver: SolverName) -> None:
    """Raise `DeckError` if the solver cannot take these runs, which are all of one structure.

    A deck's own runs are checked with the deck. This is for others, such as a copy without losses.
    """
    refusals = [
        problem for run in runs_likeliest_refused(runs) for problem in run_refusals(run, solver)
    ]
    if refusals:
        raise DeckError(*in_order(refusals))


def solve(run: Run, solver: SolverName = AUTO) -> RunResult:
    """Solve one run with the fields that it asks for, or raise `DeckError`."""
    return solve_all([run], solver)[0]


def solve_all(runs: Sequence[Run], solver: SolverName = AUTO) -> list[RunResult]:
    """Return the result of each of these runs of one structure, or raise `DeckError`.

    Nearby frequencies share much of the work if they are given in order.
    """
    require_supported(runs, solver)
    return list(solve_each(runs, solver, whole_result))


def solve_galerkin(run: Run, meshing: Meshing) -> RunResult:
    """Solve a run by the Galerkin method on a mesh other than the usual, to see what changes."""
    from boresight.solver.galerkin.system import Galerkin

    def solve_uncached(
        runs: Sequence[Run], measure: Callable[[RunResult], Outcome]
    ) -> Iterator[Outcome]:
        factored = Solver(Galerkin(run.setup, SweptTables(), run.gaps, meshing))
        return (measure(RunResult.of(factored.solve(each))) for each in runs)

    with errors_on_line(run.line), parallel.blas.single():
        return next(solve_each_cached([run], GALERKIN, whole_result, solve_uncached, meshing))


def whole_result(result: RunResult) -> RunResult:
    """Return the result as it is. This is the `measure` for `solve_each` that keeps everything."""
    return result


def solve_each(
    runs: Sequence[Run],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    executor: Executor | None = None,
    factors: FactorsByStructure | None = None,
) -> Iterator[Outcome]:
    """Solve the runs, and yield `measure(result)` for each in order, as soon as it is ready.

    `measure` is called in the thread or process that solved the run, so a long sweep need not keep
    or send whole results. `executor` takes the place of the local cores. `factors` has the factored
    matrices of the structures that this deck's WG cards have stored.
    """
    solve_uncached = partial(_solve_uncached, solver=solver, executor=executor, factors=factors)
    if executor:
        return solve_uncached(runs, measure)
    return solve_each_cached(runs, solver, measure, solve_uncached)


def _solve_uncached(
    runs: Sequence[Run],
    measure: Callable[[RunResult], Outcome],
    solver: SolverName,
    executor: Executor | None,
    factors: FactorsByStructure | None,
) -> Iterator[Outcome]:
    """Do the work of `solve_each`, for runs that no earlier solution can serve."""
    if not runs:
        return
    groups = _groups_by_matrix(runs, solver)
    stage = f"Solving {len(groups):,} frequencies"
    if executor is not None and len(groups) > 1:
        size = math.ceil(len(groups) / _CHUNKS)
        chunks = [list(chain(*groups[i : i + size])) for i in range(0, len(groups), size)]
        solve_chunk = partial(_solve_chunk, solver=solver, measure=measure)
        yield from chain.from_iterable(parallel.each(stage, solve_chunk, chunks, executor))
        return
    done = 0
    for band in plan(groups, solver):
        for outcomes in _solve_band(band, solver, measure, factors or {}):
            yield from outcomes
            done += 1
            if len(groups) > 1:
                progress.advance(stage, done / len(groups))


def _solve_band(
    band: Band,
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    factors: FactorsByStructure,
) -> Iterator[list[Outcome]]:
    """Yield the outcomes of each group: interpolated where that is accurate, else solved alone."""
    if not band.nodes:
        yield from _solve_alone(band.groups, solver, measure, factors)
        return
    with parallel.blas.single():
        # Each group has a list of solutions here, or None if it must be solved alone.
        solved = solve_together(band, solver)
        if solved.count(None) > _FAILURES_A_NODE * band.nodes:
            solved = _with_more_nodes(band, solver, solved)
        first_run = band.groups[0][0]
        with errors_on_line(first_run.line):
            solutions = [solution for group in solved for solution in group or ()]
            results = iter(RunResult.of_sweep(solutions))
    result_groups = [[next(results) for _ in group] for group in solved if group]

    def measure_group(group: list[RunResult]) -> list[Outcome]:
        with parallel.blas.single(), np.errstate(all="ignore"):
            return list(map(measure, group))

    interpolated: Iterator[list[Outcome]]
    if measure is whole_result:  # there is no work to share among the cores
        interpolated = iter(cast(list[list[Outcome]], result_groups))
    else:
        interpolated = _with_progress_muted(parallel.each("", measure_group, result_groups))
    failed = [group for group, answers in zip(band.groups, solved, strict=True) if not answers]
    solved_alone = _solve_alone(failed, solver, measure, factors)
    for answers in solved:
        yield next(interpolated if answers else solved_alone)


def _with_more_nodes(
    band: Band, solver: SolverName, solved: list[list[Solution] | None]
) -> list[list[Solution] | None]:
    """Solve the failed stretch of a band again with two more nodes, and fill in what that gives."""
    failed = [i for i, solutions in enumerate(solved) if solutions is None]
    stretch = slice(failed[0], failed[-1] + 1)
    retried = solve_together(
        replace(band, groups=band.groups[stretch], nodes=band.nodes + 2), solver
    )
    solved[stretch] = [old or new for old, new in zip(solved[stretch], retried, strict=True)]
    return solved


def _with_progress_muted(steps: Iterator[Outcome]) -> Iterator[Outcome]:
    """Yield the items of an iterator, muting progress only while each is being computed.

    The caller can therefore report progress of its own between the items.
    """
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
    factors: FactorsByStructure,
) -> Iterator[list[Outcome]]:
    """Yield the outcomes of each group, each from its own matrix."""
    setups = [group[0].setup for group in groups]
    tables = SweptTables([setup.k for setup in setups if setup.ground.is_soil])

    def solve_and_measure(group: list[Run]) -> list[Outcome]:
        # BLAS is held to one thread here. If that were done round the whole generator, it would
        # also slow the caller between yields.
        with parallel.blas.single():
            return list(map(measure, _solve_group(group, solver, tables, factors)))

    # The first group is solved by itself, so that all the cores make what the others will reuse.
    yield from map(solve_and_measure, groups[:1])
    if len(setups[0].structure) <= _MOST_SIDE_BY_SIDE:
        yield from _with_progress_muted(parallel.each("", solve_and_measure, groups[1:]))
    else:
        yield from _with_progress_muted(map(solve_and_measure, groups[1:]))


def _groups_by_matrix(runs: Sequence[Run], solver: SolverName) -> list[list[Run]]:
    """Divide runs into groups that follow one another and have the same matrix."""

    def matrix_key(run: Run) -> tuple[object, ...]:
        setup = run.setup
        gaps = run.gaps if setup.solver(solver) == GALERKIN else ()
        return conditions(setup), setup.structure, setup.loads, setup.earthed, gaps

    return [list(group) for _, group in groupby(runs, matrix_key)]


def _solve_chunk(
    runs: list[Run], solver: SolverName, measure: Callable[[RunResult], Outcome]
) -> list[Outcome]:
    return list(solve_each(runs, solver, measure))


@contextmanager
def errors_on_line(line: int) -> Iterator[None]:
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
    runs: list[Run], solver: SolverName, tables: SweptTables, factors: FactorsByStructure
) -> list[RunResult]:
    """Factor the matrix that these runs share, and solve each of them with it."""
    first = runs[0]
    with errors_on_line(first.line):
        factored = Solver(system_for(first, solver, tables), _stored_factors(first, factors))
    results = []
    for run in runs:
        progress.checkpoint()
        with errors_on_line(run.line):
            results.append(RunResult.of(factored.solve(run)))
    return results


def _stored_factors(run: Run, factors: FactorsByStructure) -> StoredFactors | None:
    """Return the stored factors of the run's structure, or of its first part, if they apply.

    They apply only under the conditions, such as frequency and ground, for which they were made.
    """
    setup = run.setup
    of_whole_structure = (stored for stored in factors if stored.setup.structure is setup.structure)
    stored = next(of_whole_structure, setup.stored)
    if stored is None or conditions(stored.setup) != conditions(setup):
        return None
    if not (stored.from_file and stored.path):
        return factors.get(stored)
    try:
        return stored_factors.read(stored.path, stored.setup)
    except greens.Rewritten as refusal:
        raise fault(stored.line, f"GF: {refusal}; read the deck again") from None
    except Refusal as refusal:
        raise fault(stored.line, f"GF: {refusal}; {remedy(stored.path)}") from None
