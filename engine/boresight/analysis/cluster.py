"""An executor on a Dask cluster, for sweeps and populations that outgrow one machine."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from boresight import __version__
from boresight.problems import DeckError, ProblemKind, fault

PATIENCE_SECONDS = 15.0  # for a scheduler to answer, and for a first or a replacement worker

_WATCH_SECONDS = 0.5


def _failure(message: str) -> DeckError:
    return fault(0, message, ProblemKind.COMPUTER)


class _Cluster(Executor):
    """Sends work with all that it needs, and turns the cluster's faults into `DeckError`."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._dask = client.get_executor(pure=False)
        self._pending: set[Future[Any]] = set()
        self._function: object = None
        self._sent_function: Any = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="boresight-cluster", daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        from boresight.analysis import parcels

        if self._client.status != "running":
            raise self._lost()
        packed = None if function is self._function else parcels.pack(function)
        arguments = parcels.pack((args, kwargs))
        try:
            if packed:  # once for all its calls, since it may carry a large stored structure
                self._sent_function = self._client.submit(bytes, packed, pure=False)
                self._function = function
            remote = self._dask.submit(
                parcels.carry_out, __version__, self._sent_function, arguments
            )
        except Exception:  # Dask has no one class for a connection that has just closed
            if self._client.status == "running":
                raise
            raise self._lost() from None
        answer: Future[Any] = Future()
        self._pending.add(answer)
        answer.add_done_callback(partial(self._forget, remote))
        remote.add_done_callback(partial(self._deliver, answer))
        return answer

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _lost(self) -> DeckError:
        return _failure(f"the connection to the scheduler at {self._address} was lost")

    def _forget(self, remote: Future[Any], answer: Future[Any]) -> None:
        self._pending.discard(answer)
        if self._client.status == "running":
            remote.cancel()

    def _deliver(self, answer: Future[Any], remote: Future[Any]) -> None:
        with suppress(InvalidStateError):  # it has been cancelled, or has failed already
            if remote.cancelled():
                answer.set_exception(self._lost())
            elif (error := remote.exception()) is None:
                answer.set_result(remote.result())
            elif isinstance(error, DeckError):
                answer.set_exception(error)
            else:
                reason = f"{type(error).__name__}: {error}".splitlines()[0]
                answer.set_exception(_failure(f"a worker of {self._address} failed ({reason})"))

    def _watch(self) -> None:
        """Dask would wait for ever for a worker, or for a scheduler that has fallen silent."""
        last_able = time.monotonic()
        while not self._closed.wait(_WATCH_SECONDS):
            try:
                able = not self._pending or self._has_workers()
            except Exception:  # a time-out, or any of Dask's errors for a closed connection
                self._fail_all(self._lost())
                continue
            if able:
                last_able = time.monotonic()
            elif time.monotonic() - last_able > PATIENCE_SECONDS:
                message = f"the scheduler at {self._address} has no workers"
                self._fail_all(_failure(f"{message}; start one with 'dask worker ADDRESS'"))

    def _has_workers(self) -> bool:
        # A scheduler that is only busy, as with a large file, is given longer.
        return bool(self._client.nthreads(callback_timeout=4 * PATIENCE_SECONDS))

    def _fail_all(self, error: DeckError) -> None:
        for answer in self._pending.copy():
            with suppress(InvalidStateError):
                answer.set_exception(error)


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """Yield an executor on the Dask scheduler at `address`, such as `tcp://host:8786`.

    With no address it yields None, which the sweeps and the optimiser take as the local cores.
    """
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise _failure("a scheduler needs Dask; install Boresight with its cluster extra") from None
    try:
        client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _failure(f"the scheduler at {address} cannot be reached: {error}") from None
    try:
        with _Cluster(client, address) as executor:
            yield executor
    finally:
        _close_quietly(client)


def _close_quietly(client: Any) -> None:
    """Dask logs a long traceback if it is closed while it tries to reconnect."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("distributed.client")
    logger.addFilter(drop)
    try:
        with suppress(OSError):  # which includes a time-out
            client.close()
    finally:
        logger.removeFilter(drop)
