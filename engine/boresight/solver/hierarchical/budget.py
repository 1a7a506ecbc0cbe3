"""Work on many clusters, with progress, within the memory and the time that it may take."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from boresight import limits, parallel, progress
from boresight.solver.hierarchical.clusters import Cluster

Outcome = TypeVar("Outcome")

STAGE = "Compressing the matrix"
SCATTERED = 3  # an entry between scattered unknowns costs this many of a whole matrix

_PRODUCT_SECONDS = 4e-10
_PATIENCE = 0.8  # the share of the other route's time that compression may take


class Unprofitable(Exception):
    """The matrix compresses so little that another route will be done sooner."""


class Budget:
    """Time is reckoned from counts of operations, so a model always takes the same route."""

    def __init__(self, seconds: float, entry_seconds: float, steps: int) -> None:
        """Race a route of `seconds`, with work that goes through `each` in `steps` calls."""
        self._seconds, self._entry_seconds = seconds, entry_seconds
        self._steps, self._done = steps, 0
        self._spent = self._reserved = 0.0

    @contextmanager
    def reserving(self, size: float) -> Iterator[None]:
        """Keep `size` bytes free for later work, so that a shortage shows early."""
        self._reserved = size
        yield
        self._reserved = 0.0

    def start_again(self) -> None:
        """Report progress from the start. The time that was spent stays spent."""
        self._done = 0

    def plan(self, entries: float, products: float, size: float) -> None:
        """Admit work of so many entries, complex products and bytes, or raise."""
        self._spent += entries * self._entry_seconds + products * _PRODUCT_SECONDS
        if self._spent > _PATIENCE * self._seconds:
            raise Unprofitable
        limits.require_memory(size + self._reserved, "the compressed matrix")

    def each(
        self, work: Callable[[Cluster], Outcome], clusters: Sequence[Cluster]
    ) -> Iterator[tuple[Cluster, Outcome]]:
        """Yield each cluster with its outcome, and report them as one step of the whole."""
        outcomes = parallel.each(STAGE, work, clusters)
        with parallel.blas.threaded(len(clusters) == 1):
            try:
                for count, cluster in enumerate(clusters):
                    progress.advance(STAGE, (self._done + count / len(clusters)) / self._steps)
                    with progress.muted():
                        outcome = next(outcomes)
                    yield cluster, outcome
            finally:
                outcomes.close()  # type: ignore[attr-defined]
        self._done += 1
