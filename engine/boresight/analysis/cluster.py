"""An executor on a Dask cluster, for sweeps and populations that outgrow one machine."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from boresight.problems import fault


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """None, which means the local cores, if there is no scheduler's address."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise fault(0, "a scheduler needs Dask; install Boresight with its cluster extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise fault(0, f"the scheduler at {address} cannot be reached: {error}") from None
    with client:
        yield client.get_executor(pure=False)
