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


def _cluster_error(message: str) -> DeckError:
    return fault(0, message, ProblemKind.COMPUTER)


class _Cluster(Executor):
    """Sends work with all that it needs, and turns the cluster's faults into `DeckError`."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._dask_executor = client.get_executor(pure=False)
        self._pending: set[Future[Any]] = set()
        self._last_function: object = None
        self._sent_function: Any = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="boresight-cluster", daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Send one call to the cluster, and return a future for its result.

        The future is not Dask's own, so that `_watch` can fail it and its errors can be reworded.
        """
        from boresight.analysis import parcels

        if self._client.status != "running":
            raise self._connection_error()
        packed = None if function is self._last_function else parcels.pack(function)
        arguments = parcels.pack((args, kwargs))
        try:
            # The function is sent once for all its calls, since it may carry a large stored
            # structure. Calling `bytes` on it merely leaves it on the cluster.
            if packed:
                self._sent_function = self._client.submit(bytes, packed, pure=False)
                self._last_function = function
            dask_future = self._dask_executor.submit(
                parcels.carry_out, __version__, self._sent_function, arguments
            )
        except Exception:  # Dask has no one class for a connection that has just closed
            if self._client.status == "running":
                raise
            raise self._connection_error() from None
        future: Future[Any] = Future()
        self._pending.add(future)
        future.add_done_callback(partial(self._forget, dask_future))
        dask_future.add_done_callback(partial(self._deliver, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _connection_error(self) -> DeckError:
        return _cluster_error(f"the connection to the scheduler at {self._address} was lost")

    def _forget(self, dask_future: Future[Any], future: Future[Any]) -> None:
        self._pending.discard(future)
        if self._client.status == "running":
            dask_future.cancel()

    def _deliver(self, future: Future[Any], dask_future: Future[Any]) -> None:
        """Give the caller's future the outcome of Dask's, with any failure as a `DeckError`."""
        with suppress(InvalidStateError):  # it has been cancelled, or has failed already
            if dask_future.cancelled():
                future.set_exception(self._connection_error())
            elif (error := dask_future.exception()) is None:
                future.set_result(dask_future.result())
            elif isinstance(error, DeckError):
                future.set_exception(error)
            else:
                reason = f"{type(error).__name__}: {error}".splitlines()[0]
                future.set_exception(
                    _cluster_error(f"a worker of {self._address} failed ({reason})")
                )

    def _watch(self) -> None:
        """Fail the pending calls if there are no workers, or if the scheduler has fallen silent.

        Dask itself would wait for ever. This runs on a thread of its own until `shutdown`.
        """
        last_progress = time.monotonic()
        while not self._closed.wait(_WATCH_SECONDS):
            try:
                can_progress = not self._pending or self._has_workers()
            except Exception:  # a time-out, or any of Dask's errors for a closed connection
                self._fail_all(self._connection_error())
                continue
            if can_progress:
                last_progress = time.monotonic()
            elif time.monotonic() - last_progress > PATIENCE_SECONDS:
                message = f"the scheduler at {self._address} has no workers"
                self._fail_all(_cluster_error(f"{message}; start one with 'dask worker ADDRESS'"))

    def _has_workers(self) -> bool:
        # A scheduler that is only busy, as with a large file, is given longer.
        return bool(self._client.nthreads(callback_timeout=4 * PATIENCE_SECONDS))

    def _fail_all(self, error: DeckError) -> None:
        for future in self._pending.copy():
            with suppress(InvalidStateError):
                future.set_exception(error)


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
        raise _cluster_error(
            "a scheduler needs Dask; install Boresight with its cluster extra"
        ) from None
    try:
        client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _cluster_error(f"the scheduler at {address} cannot be reached: {error}") from None
    try:
        with _Cluster(client, address) as executor:
            yield executor
    finally:
        _close_quietly(client)


def _close_quietly(client: Any) -> None:
    """Close a client with its log muted, since Dask logs a long traceback if it is reconnecting."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("distributed.client")
    logger.addFilter(drop)
    try:
        with suppress(OSError):  # which includes a time-out
            client.close()
    finally:
        logger.removeFilter(drop)
