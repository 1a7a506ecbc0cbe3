"""Compiling every kernel before it is needed, by solving small models of each kind."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from numba.core.compiler_lock import global_compiler_lock

from boresight import background, compiled, kernel_cache, progress
from boresight.analysis.average_gain import average_gain_test
from boresight.analysis.figures import beam_if_any
from boresight.deck.deck import parse
from boresight.execution import run
from boresight.formats.report import report
from boresight.solver_names import AUTO, GALERKIN, SolverName

_STAGE = "Compiling"
_LINGER_SECONDS = 0.3  # a process that has had one kernel soon asks for its next

# Decks are written on one line here, with "; " between their cards.
_BENT = "GW 1 7 0 0 1 0 .1 1.24 .001; GW 2 6 0 0 1 .03 0 .77 .001; GE 0; EX 0 1 1 0 1 0"
_SYMMETRIC = "GW 1 11 .3 0 .76 .3 0 1.24 .001; GR 1 8; GE 0; EX 0 1 3 0 1 0"
_BURIED = "GW 1 5 0 0 0 0 0 .24 .001; GW 2 3 0 0 0 .1 0 -.05 .001; GE -1; EX 0 1 1 0 1 0"
_LONG = "GW 1 400 0 0 0 9 1 2 .001; GW 2 410 9 1 2 3 5 4 .001; GE 0; EX 0 1 5 0 1 0"
_SOIL = "GN 2 0 0 0 13 .005"
_PATTERN = "RP 0 4 4 1000 0 0 30 90"
_NEAR_FIELDS = "NE 0 2 1 1 1 1 1 1 0 0; NH 0 2 1 1 1 1 1 1 0 0"


def _solve_and_report(cards: str, solver: SolverName = AUTO) -> None:
    results = run(parse(cards.replace("; ", "\n")), solver)
    report(results)
    beam_if_any(results.runs[0])


def _test_average_gain(cards: str) -> None:
    average_gain_test(parse(cards.replace("; ", "\n")))


# In the order that a new user is likely to need them. A test finds any kernel that they miss.
STEPS: tuple[Callable[[], None], ...] = (
    partial(_solve_and_report, f"{_BENT}; {_SOIL}; {_PATTERN}"),
    partial(_solve_and_report, f"{_BENT}; {_PATTERN}"),
    partial(_solve_and_report, f"{_SYMMETRIC}; {_PATTERN}"),
    partial(_solve_and_report, f"{_BENT}; {_PATTERN}", GALERKIN),
    partial(_test_average_gain, _BENT),
    partial(_solve_and_report, _LONG),
    partial(_solve_and_report, f"{_BENT}; FR 0 41 0 0 280 1; {_PATTERN}"),
    partial(_solve_and_report, f"{_BENT}; {_SOIL}; {_NEAR_FIELDS}"),
    partial(_solve_and_report, f"{_BENT}; GN 0 8 0 0 13 .005 2 .001; RP 4 4 4 1000 0 0 30 90"),
    partial(_solve_and_report, f"{_BURIED}; {_SOIL}; {_PATTERN}; {_NEAR_FIELDS}"),
)


def compile_all() -> bool:
    """Compile into the cache whatever it lacks, and prune older caches.

    If another process is doing so, wait for it. Returns whether the cache could be written.
    """
    if not kernel_cache.write("writable", b""):
        return False
    while True:
        with background.turn_to_compile() as has_turn:
            if has_turn:
                background.compiler.compile_in_this_process = True
                compiled.import_kernels()
                kernel_cache.prune()
                with _serving_requests():
                    for done, step in enumerate(STEPS):
                        progress.advance(_STAGE, done / len(STEPS))
                        with progress.muted():
                            step()
                return background.note_all_compiled()
        progress.advance(_STAGE, 0.0)
        time.sleep(5 * background.POLL_SECONDS)


@contextmanager
def _serving_requests() -> Iterator[None]:
    """Put the kernels that other processes are waiting for ahead of those of `STEPS`."""
    finished = threading.Event()

    def serve() -> None:
        while not finished.wait(background.POLL_SECONDS):
            if _requested_kernels():
                with global_compiler_lock:
                    _serve_until_quiet()

    thread = threading.Thread(target=serve, name="boresight-compiler", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
    thread.join()


def _requested_kernels() -> list[str]:
    return [path.name for path in kernel_cache.folder().glob(f"*{background.REQUEST_SUFFIX}")]


def _serve_until_quiet() -> None:
    """Compile the kernels that other processes ask for, until none has asked for a short while."""
    served: set[str] = set()  # in case a request cannot be deleted
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < _LINGER_SECONDS:
        for name in set(_requested_kernels()) - served:
            with suppress(Exception):  # whoever asked then compiles it, and sees the error
                compiled.serve(kernel_cache.read(name) or b"")
            kernel_cache.discard(name)
            served.add(name)
            quiet_since = time.monotonic()
        time.sleep(background.POLL_SECONDS)
