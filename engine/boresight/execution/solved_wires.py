"""Remembering solved antennas, so that a change to a feed chain does not solve the wires again."""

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
Afresh = Callable[[Sequence[Run], Callable[[RunResult], Any]], Iterator[Any]]

_MOST_ELEMENTS = 500_000  # of current, in all that is remembered: about 100 MB
_MOST_ANTENNAS = 5000
_MOST_SHAPES = 8  # geometries that have had no chain; every edit of a wire makes another
_MOST_SOURCES = 8  # the trials of a lossy antenna grow as the square of their number

_in_use: ContextVar["SolvedWires | None"] = ContextVar("solved wires", default=None)


def _digest(structure: Structure) -> bytes:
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
    setup, method = run.setup, run.setup.solver(solver)
    slopes = any(source.kind == SourceKind.SLOPE for source in run.sources)
    if run.coupled or slopes or not 0 < len(run.sources) <= _MOST_SOURCES:
        return None
    bare = without_chains(run)
    terminals = tuple(source.place for source in bare.sources)
    # A source that NEC-2's method splits over two segments is not one pair of terminals.
    split = method == NEC2 and split_sources(bare if len(terminals) > 1 else run)
    if split or len(set(terminals)) < len(terminals):
        return None
    loads = tuple((x.kind, x.segments.tobytes(), x.values, x.end) for x in setup.loads)
    networks = tuple(replace(network, line=0) for network in bare.networks)
    wires = _digest(setup.structure), setup.earthed, loads, conditions(setup)
    return wires, setup.ground, networks, terminals, method, variant


class SolvedWires:
    """A cache of solved antennas. Inside `in_use`, every solve consults it and adds to it.

    For example:

        with SolvedWires().in_use():
            first = boresight.run(deck)
            second = boresight.run(deck_with_a_longer_cable)  # fills no matrix
    """

    def __init__(self) -> None:
        self._antennas: dict[Hashable, SolvedAntenna] = {}  # the oldest first
        self._fed: set[Hashable] = set()  # those that have had a chain
        self._shapes: dict[bytes, set[Hashable]] = {}  # keys by geometry, the oldest first
        self._elements = 0
        self._lock = threading.Lock()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Have the solves inside a `with` block use these antennas, on all their threads."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def serves(self, runs: Sequence[Run], solver: SolverName = AUTO) -> bool:
        """Return whether all these runs can be answered from the cache, with no matrix to fill."""
        return bool(runs) and all(self._recall(run, solver, None) for run in runs)

    def _recall(self, run: Run, solver: SolverName, variant: Hashable) -> SolvedAntenna | None:
        """Return a run's cached antenna, or None if it is unknown or has never had a feed chain."""
        key = _antenna_key(run, solver, variant)
        with self._lock:
            if (antenna := self._antennas.get(key)) and has_chain(run):
                self._fed.add(key)
            return antenna if key in self._fed else None

    def _remember(self, key: Hashable, antenna: SolvedAntenna, fed: bool) -> None:
        with self._lock:
            if old := self._antennas.pop(key, None):
                self._elements -= old.size
            self._antennas[key] = antenna
            self._elements += antenna.size
            if fed:
                self._fed.add(key)
            self._note_shape(key)
            while self._elements > _MOST_ELEMENTS or len(self._antennas) > _MOST_ANTENNAS:
                oldest = next(iter(self._antennas))
                self._elements -= self._antennas.pop(oldest).size
                self._fed.discard(oldest)

    def _note_shape(self, key: Any) -> None:
        """Make a key's geometry the newest, and forget the unfed antennas of the oldest."""
        (digest, *_), *_ = key
        self._shapes[digest] = keys = self._shapes.pop(digest, set())
        keys.add(key)
        if len(self._shapes) > _MOST_SHAPES:
            for stale in self._shapes.pop(next(iter(self._shapes))) - self._fed:
                if antenna := self._antennas.pop(stale, None):
                    self._elements -= antenna.size

    def _learn_arrays(
        self, runs: Sequence[Run], solver: SolverName, afresh: Afresh, variant: Hashable
    ) -> None:
        """Solve and cache antennas of several sources, with each pair of terminals driven in turn.

        One run of an array does not show how it would respond to other drives.
        """
        trials = [trial_runs(run) for run in runs]
        solved = afresh([trial for each in trials for trial in each], lambda result: result)
        for run, each in zip(runs, trials, strict=True):
            antenna = SolvedAntenna.of_trials([next(solved) for _ in each])
            self._remember(_antenna_key(run, solver, variant), antenna, fed=True)

    def solve_each(
        self,
        runs: Sequence[Run],
        solver: SolverName,
        measure: Callable[[RunResult], Outcome],
        afresh: Afresh,
        variant: Hashable = None,
    ) -> Iterator[Outcome]:
        """Yield `measure` of each result, solving `afresh` from the first unknown antenna on."""

        def is_new_array(run: Run) -> bool:
            return (
                len(run.sources) > 1
                and has_chain(run)
                and _antenna_key(run, solver, variant) is not None
                and not self._recall(run, solver, variant)
            )

        def remember_and_measure(result: RunResult) -> Outcome:
            key = _antenna_key(result.run, solver, variant) if len(result.sources) == 1 else None
            if key is not None:
                self._remember(key, SolvedAntenna.of_trials([result]), has_chain(result.run))
            return measure(result)

        if arrays := list(filter(is_new_array, runs)):
            with suppress(DeckError):  # the plain route then says what is wrong, if anything is
                self._learn_arrays(arrays, solver, afresh, variant)
        for done, run in enumerate(runs):
            progress.checkpoint()
            antenna = self._recall(run, solver, variant)
            if not (solution := antenna and antenna.fed_as(run)):
                yield from afresh(runs[done:], remember_and_measure)
                return
            yield measure(RunResult.of(solution))


def already_solved(runs: Sequence[Run], solver: SolverName) -> bool:
    """Say whether the `SolvedWires` in use has the antenna of each of these runs."""
    wires = _in_use.get()
    return wires is not None and wires.serves(runs, solver)


def recalling(
    runs: Sequence[Run],
    solver: SolverName,
    measure: Callable[[RunResult], Outcome],
    afresh: Afresh,
    variant: Hashable = None,
) -> Iterator[Outcome]:
    """Yield `measure` of each result, from the `SolvedWires` in use if it can, and else `afresh`.

    `variant` tells apart ways of solving that the runs themselves do not show.
    """
    wires = _in_use.get()
    if wires is None:
        return afresh(runs, measure)
    return wires.solve_each(runs, solver, measure, afresh, variant)
