"""Progress reports and cancellation for whatever the engine does inside `watching`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

COMPILING = "Compiling the solver for this computer; this happens only once"


class Cancelled(Exception):
    """The work was stopped on request."""


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_cancelled: ContextVar[Callable[[], bool] | None] = ContextVar("cancelled", default=None)
_muted: ContextVar[bool] = ContextVar("muted", default=False)


@contextmanager
def watching(
    listener: Listener | None = None, cancelled: Callable[[], bool] | None = None
) -> Iterator[None]:
    """Tell `listener(stage, fraction)` how work goes, and stop it once `cancelled()` is true.

    Both may be called from any thread.
    """
    listening, cancelling = _listener.set(listener), _cancelled.set(cancelled)
    try:
        yield
    finally:
        _listener.reset(listening)
        _cancelled.reset(cancelling)


@contextmanager
def muted() -> Iterator[None]:
    """Hide the steps of work that is itself one step of something longer."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def checkpoint() -> None:
    """Raise `Cancelled` if the work has been cancelled. Long loops call this often."""
    cancelled = _cancelled.get()
    if cancelled is not None and cancelled():
        raise Cancelled


def announce(stage: str, fraction: float = 0.0) -> None:
    """Tell the listener that `fraction` of a stage is done, even from inside `muted`."""
    if (listener := _listener.get()) is not None:
        listener(stage, fraction)


def advance(stage: str, fraction: float) -> None:
    """Stop if cancelled, and else tell the listener, unless muted, how much of a stage is done."""
    checkpoint()
    if not _muted.get():
        announce(stage, fraction)
