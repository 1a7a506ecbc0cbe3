"""Caching solved antennas, so that a change to a feed chain does not solve the wires again.

A feed chain is the lines and other parts between a source and the antenna's terminals. An antenna
is cached when it is solved, but the cached answer is used only once that antenna has been asked for
with a chain.
"""

import hashlib
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

from boresight import progress
from boresight.geometry.structure import Structure
from boresight.model.chain import has_chain, without_chains
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.model.split_sources import split_sources
from boresight.problems import DeckError
from boresight.results import RunResult
from boresight.solver.refeeding import SolvedAntenna, trial_runs
from boresight.solver.solve import conditions
from boresight.solver_names import AUTO, NEC2, SolverName

Outcome = TypeVar("Outcome")
# Solves runs in full, and yields what a function makes of each result.
Solve = Callable[[Sequence[Run], Callable[[RunResult], Any]], Iterator[Any]]

_MOST_ELEMENTS = 500_000  # current elements in the whole cache, which take about 100 MB
_MOST_ANTENNAS = 5000
# Every edit of a wire makes another geometry, so antennas that have never had a chain are kept only
# for this many of the latest geometries.
_MOST_GEOMETRIES = 8
_MOST_SOURCES = 8  # the trial solves of a lossy antenna grow as the square of this number

_in_use: ContextVar["SolvedWires | None"] = ContextVar("solved wires", default=None)


def _geometry_digest(structure: Structure) -> bytes:
    """Return a fingerprint of the geometry, whichever lines of the deck drew it."""

    def make() -> bytes:
        columns = [*structure.segments.arrays().items(), *structure.patches.arrays().items()]
        arrays = [values for name, values in columns if name != "line"] + [structure.joints]
        return hashlib.sha256(b"|".join(values.tobytes() for values in arrays)).digest()

    return structure.memo("digest", make)


def _antenna_key(run: Run, solver: SolverName, variant: Hashable) -> Hashable | None:
    """Return a key for all that decides a run's answer, apart from its feed chains.

    It is None if a solution cannot be reused with another chain.
    """
    setup = run.setup
    method = setup.solver(solver)
    has_slope_source = any(source.kind == SourceKind.SLOPE for source in run.sources)
    if run.coupled or has_slope_source or not 0 < len(run.sources) <= _MOST_SOURCES:
        return None
    antenna = without_chains(run)
    terminals = tuple(source.place for source in antenna.sources)
    # A source that NEC-2's method splits over two segments is not one pair of terminals.
    has_split_source = method == NEC2 and split_sources(antenna if len(terminals) > 1 else run)
    shares_terminals = len(set(terminals)) < len(terminals)
    if has_split_source or shares_terminals:
        return None
    loads = tuple(
        (load.kind, load.segments.tobytes(), load.values, load.end) for load in setup.loads
    )
    networks = tuple(replace(network, line=0) for network in antenna.networks)
    return (
        _geometry_digest(setup.structure),  # first, where `_note_geometry` looks for it
        setup.earthed,
        loads,
        conditions(setup),
        setup.ground,
        networks,
        terminals,
        method,
        variant,
    )


class SolvedWires:
    """A cache of solved antennas. Inside `in_use`, every solve consults it and adds to it.

    For example:

        with SolvedWires().in_use():
            first = boresight.run(deck)
            second = boresight.run(deck_with_a_longer_cable)  # fills no matrix
    """

    def __init__(self) -> None:
        self._antennas: dict[Hashable, SolvedAntenna] = {}  # the oldest first
        self._keys_with_chain: set[Hashable] = set()
        self._keys_by_geometry: dict[bytes, set[Hashable]] = {}  # the oldest first
        self._element_count = 0
        self._lock = threading.Lock()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Have the solves inside a `with` block use these antennas, on all their threads."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def has_all(self, runs: Sequence[Run], solver: SolverName = AUTO) -> bool:
        """Return whether all these runs can be answered from the cache, with no matrix to fill."""
        return bool(runs) and all(self._recall(run, solver, None) for run in runs)

    def _recall(self, run: Run, solver: SolverName, variant: Hashable) -> SolvedAntenna | None:
        """Return a run's cached antenna, or None if it is unknown or has never had a feed chain."""
        key = _antenna_key(run, solver, variant)
        with self._lock:
            if (antenna := self._antennas.get(key)) and has_chain(run):
                self._keys_with_chain.add(key)
            return antenna if key in self._keys_with_chain else None

    def _remember(self, key: Hashable, antenna: SolvedAntenna, with_chain: bool) -> None:
        """Cache an antenna as the newest, and drop the oldest until the cache is within its limits.

        `with_chain` says whether the run that it came from had a feed chain.
        """
        with self._lock:
            if old := self._antennas.pop(key, None):
                self._element_count -= old.size
            self._antennas[key] = antenna
            self._element_count += antenna.size
            if with_chain:
                self._keys_with_chain.add(key)
            self._note_geometry(key)
            while self._element_count > _MOST_ELEMENTS or len(self._antennas) > _MOST_ANTENNAS:
                oldest = next(iter(self._antennas))
                self._element_count -= self._antennas.pop(oldest).size
                self._keys_with_chain.discard(oldest)

    def _note_geometry(self, key: Any) -> None:
        """Make a key's geometry the newest.

        If there are then too many, drop those antennas of the oldest that have never had a chain.
        """
        digest, *_ = key
        self._keys_by_geometry[digest] = keys = self._keys_by_geometry.pop(digest, set())
        keys.add(key)
        if len(self._keys_by_geometry) > _MOST_GEOMETRIES:
            oldest = next(iter(self._keys_by_geometry))
            for stale in self._keys_by_geometry.pop(oldest) - self._keys_with_chain:
                if antenna := self._antennas.pop(stale, None):
                    self._element_count -= antenna.size

    def _cache_arrays(
        self, runs: Sequence[Run], solver: SolverName, solve_uncached: Solve, variant: Hashable
    ) -> None:
        """Solve and cache antennas of several sources, with each pair of terminals driven in turn.

        One run of an array does not show how it would respond to other drives.
        """
        trials_by_run = [trial_runs(run) for run in runs]
        solved = solve_uncached(
            [trial for trials in trials_by_run for trial in trials], lambda result: result
        )
        for run, trials in zip(runs, trials_by_run, strict=True):
            antenna = SolvedAntenna.of_trials([next(solved) for _ in trials])
            self._remember(_antenna_key(run, solver, variant), antenna, with_chain=True)

    def solve_each(
        self,
        runs: Sequence[Run],
        solver: SolverName,
        measure: Callable[[RunResult], Outcome],
        solve_uncached: Solve,
        variant: Hashable = None,
    ) -> Iterator[Outcome]:
        """Yield `measure` of each result.

        Results come from the cache up to the first run that it cannot answer. That run and all the
        rest go to `solve_uncached`.
        """

        def is_new_array(run: Run) -> bool:
            return (
                len(run.sources) > 1
                and has_chain(run)
                and _antenna_key(run, solver, variant) is not None
                and not self._recall(run, solver, variant)
            )

        def remember_and_measure(result: RunResult) -> Outcome:
            # With one source, any one solution shows how the antenna responds to every drive.
            key = _antenna_key(result.run, solver, variant) if len(result.sources) == 1 else None
            if key is not None:
                self._remember(key, SolvedAntenna.of_trials([result]), has_chain(result.run))
            return measure(result)

        if arrays := list(filter(is_new_array, runs)):
            with suppress(DeckError):  # the solve below reports any real fault
                self._cache_arrays(arrays, solver, solve_uncached, variant)
        for done, run in enumerate(runs):
            progress.checkpoint()
            antenna = self._recall(run, solver, variant)
            solution = antenna.fed_as(run) if antenna else None
            if not solution:
                yield from solve_uncached(runs[done:], remember_and_measure)
                return
            yield measure(RunResult.of(solution))


def already_solved(runs: Sequence[Run], solver: SolverName) -> bool:
    """Say whether the `SolvedWires` in use has the antenna of each of these runs."""
    wires = _in_use.get()
    return wires is not None and wires.has_all(runs, solver)


def solve_each_cached(
    runs: Sequence[Run],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    solve_uncached: Solve,
    variant: Hashable = None,
) -> Iterator[Outcome]:
    """Yield `measure` of each result, taken from the `SolvedWires` in use where that is possible.

    Other runs go to `solve_uncached`. `variant` tells apart ways of solving that the runs
    themselves do not show, such as a finer mesh.
    """
    wires = _in_use.get()
    if wires is None:
        return solve_uncached(runs, measure)
    return wires.solve_each(runs, solver, measure, solve_uncached, variant)
