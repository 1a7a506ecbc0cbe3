"""Work on many clusters, with progress, within the memory and the time that it may take."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from boresight import limits, parallel, progress
from boresight.solver.hierarchical.clusters import Cluster

Outcome = TypeVar("Outcome")

STAGE = "Compressing the matrix"
SCATTERED = 3  # an entry between scattered unknowns costs this many of a whole matrix

_PRODUCT_SECONDS = 4e-10  # for one complex multiplication in a product of matrices
_PATIENCE = 0.8  # the share of the other route's time that compression may take


class Unprofitable(Exception):
    """The matrix compresses so little that another route will be done sooner."""


class Budget:
    """The time and memory that compression may take, and its progress.

    Time is reckoned from counts of operations, so a model always takes the same route.
    """

    def __init__(self, seconds: float, entry_seconds: float, steps: int) -> None:
        """Allow less time than the other route's `seconds`, for `steps` calls of `each`.

        `entry_seconds` is the time to fill one entry of the matrix.
        """
        self._seconds, self._entry_seconds = seconds, entry_seconds
        self._steps, self._steps_done = steps, 0
        self._spent_seconds = self._reserved_bytes = 0.0

    @contextmanager
    def reserving(self, byte_count: float) -> Iterator[None]:
        """Keep so many bytes free for later work, so that a shortage shows early."""
        self._reserved_bytes = byte_count
        yield
        self._reserved_bytes = 0.0

    def start_again(self) -> None:
        """Report progress from the start. The time that was spent stays spent."""
        self._steps_done = 0

    def charge(self, entries: float, products: float, byte_count: float) -> None:
        """Count work of so many entries, complex products and bytes, before it is done.

        Raise `Unprofitable` if it would take too long, or `Shortage` if it would not fit in memory.
        """
        self._spent_seconds += entries * self._entry_seconds + products * _PRODUCT_SECONDS
        if self._spent_seconds > _PATIENCE * self._seconds:
            raise Unprofitable
        limits.require_memory(byte_count + self._reserved_bytes, "the compressed matrix")

    def each(
        self, work: Callable[[Cluster], Outcome], clusters: Sequence[Cluster]
    ) -> Iterator[tuple[Cluster, Outcome]]:
        """Yield each cluster with its outcome, and report them as one step of the whole."""
        outcomes = parallel.each(STAGE, work, clusters)
        with parallel.blas.threaded(len(clusters) == 1):
            try:
                for count, cluster in enumerate(clusters):
                    progress.advance(
                        STAGE, (self._steps_done + count / len(clusters)) / self._steps
                    )
                    with progress.muted():
                        outcome = next(outcomes)
                    yield cluster, outcome
            finally:
                outcomes.close()  # type: ignore[attr-defined]
        self._steps_done += 1
