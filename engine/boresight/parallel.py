"""Running blocks of work on all cores, with progress reports and cancellation between them.

Threads are enough, since the kernels release the interpreter's lock.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from boresight import progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Only so many items are submitted at a time, so that a cancel has little to take back.
_AHEAD_PER_CORE = 8  # to the local pool
_AHEAD_ON_EXECUTOR = 1024

# A block should last long enough to pay for a thread, and be short enough to cancel promptly.
_SHORTEST_BLOCK_SECONDS, _LONGEST_BLOCK_SECONDS = 0.002, 0.03
_BLOCKS_PER_CORE = 4  # where there is enough work, so that the cores finish at about the same time

_inside_block: ContextVar[bool] = ContextVar("inside_block", default=False)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return the pool with a thread for each core.

    It is cached by the id of the `process`, since a forked child has none of its parent's threads.
    """
    _Blas.libraries()  # BLAS counts the cores that the thread which loads it may use
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    return ThreadPoolExecutor(CORES, "boresight-core", initializer=_take_core, initargs=(cores,))


def _take_core(free: list[int]) -> None:
    """Pin this thread to a core, or Linux may keep short bursts of work on the one that woke it."""
    if sys.platform == "linux":
        with suppress(OSError, IndexError):
            os.sched_setaffinity(0, {free.pop()})


def _as_block(work: Callable[[Item], Outcome], item: Item) -> Outcome:
    """Do one item on a thread of the pool, marked so that it does not wait on the pool itself."""
    _inside_block.set(True)
    progress.checkpoint()
    with progress.muted():
        return work(item)


def each(
    stage: str,
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    executor: Executor | None = None,
) -> Iterator[Outcome]:
    """Yield `work(item)` for each item in order, computed on the local cores or by `executor`.

    Progress is reported under the name `stage`. A call from inside a block of other work stays on
    its own thread, since the other cores are busy already.
    """
    if executor is None and (len(items) < 2 or CORES == 1 or _inside_block.get()):
        for done, item in enumerate(items):
            progress.advance(stage, done / len(items))
            yield work(item)
        return
    progress.advance(stage, 0.0)
    waiting = iter(items)
    futures: deque[Future[Outcome]] = deque()
    ahead = _AHEAD_ON_EXECUTOR if executor else _AHEAD_PER_CORE * CORES
    try:
        for done in range(1, len(items) + 1):
            for item in islice(waiting, ahead - len(futures)):
                if executor is None:
                    futures.append(
                        _pool(os.getpid()).submit(copy_context().run, _as_block, work, item)
                    )
                else:
                    futures.append(executor.submit(work, item))
            # Local blocks look for a cancel themselves, but another executor's cannot.
            while executor is not None and not wait([futures[0]], timeout=0.1).done:
                progress.checkpoint()
            yield futures.popleft().result()
            progress.advance(stage, done / len(items))
    finally:
        running = [future for future in futures if not future.cancel()]
        if executor is None:
            wait(running)


def for_ranges(
    stage: str, work: Callable[[int, int], object], count: int, seconds_each: float, unit: int = 1
) -> None:
    """Cut `range(count)` into blocks, and call `work(first, last)` for each, on all cores.

    `last` is one past the block's end, and each block starts at a multiple of `unit`.
    `seconds_each` is an estimate of the time for one item. From it, blocks are made to last between
    2 and 30 ms.
    """
    total_seconds = max(count * seconds_each, 1e-9)
    if _inside_block.get():  # the blocks will share one thread, and are only for cancelling
        block_seconds = _LONGEST_BLOCK_SECONDS
    else:
        even_share = total_seconds / (_BLOCKS_PER_CORE * CORES)
        block_seconds = min(_LONGEST_BLOCK_SECONDS, max(_SHORTEST_BLOCK_SECONDS, even_share))
    size = unit * max(1, round(count * block_seconds / total_seconds / unit))
    if 0 < count <= size:
        progress.advance(stage, 0.0)
        work(0, count)
        return
    ranges = [(first, min(first + size, count)) for first in range(0, count, size)]
    for _ in each(stage, lambda span: work(*span), ranges):
        pass


class _Blas:
    """Control of the threads of the linear algebra library (BLAS).

    Its idle threads spin and starve our kernels, so only large factorisations are given them. That
    choice holds for the whole process, so the `with` blocks of all threads are counted.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._wishes: list[int] = []  # the number of threads that each open block asks for
        self._original: list[int] = []  # what each library had before the first of them

    @staticmethod
    @cache
    def libraries() -> list[Any]:
        """Return a controller for each copy of BLAS, as numpy and scipy may each have their own."""
        import scipy.linalg  # noqa: F401  (loads the library that is to be limited)
        from threadpoolctl import ThreadpoolController

        return list(ThreadpoolController().select(user_api="blas").lib_controllers)

    def single(self) -> AbstractContextManager[None]:
        """Keep BLAS to one thread until the last of any overlapping `with` blocks has ended."""
        return self._asking_for(1)

    def threaded(self, worthwhile: bool) -> AbstractContextManager[None]:
        """Give BLAS all cores for a `with` block, if that is `worthwhile` and they are free."""
        if not worthwhile or _inside_block.get():
            return nullcontext()
        return self._asking_for(CORES)

    @contextmanager
    def _asking_for(self, threads: int) -> Iterator[None]:
        with self._lock:
            if not self._wishes:
                self._original = [library.num_threads for library in self.libraries()]
            self._wishes.append(threads)
            self._apply()
        try:
            yield
        finally:
            with self._lock:
                self._wishes.remove(threads)
                self._apply()

    def _apply(self) -> None:
        """Give each library the most threads that any open block asks for, or else what it had."""
        for library, original in zip(self.libraries(), self._original, strict=True):
            wanted = max(self._wishes, default=original)
            if library.num_threads != wanted:
                library.set_num_threads(wanted)
                # From version 3.8, threadpoolctl ignores all other threads until this one lets go.
                if hasattr(library, "clear_controlling_thread"):
                    library.clear_controlling_thread()


blas = _Blas()
