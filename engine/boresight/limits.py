"""Sizes past which a deck is refused before anything is allocated."""

import sys
from pathlib import Path

from boresight.problems import Refusal, Shortage

TEXT_BYTES = 32_000_000  # of one deck
SEGMENTS = 200_000  # segments and patches of one structure
DECK_SEGMENTS = 1_000_000  # of all the structures that NX separates
RUNS = 200_000  # frequencies times excitations
FIELD_POINTS = 50_000_000  # in all the patterns and near fields of a deck
BRACKET_DEPTH = 200  # of nested brackets in an expression
MAGNITUDE = 1e30  # of any number; its squares and cubes must not overflow
ERRORS = 200  # after so many the file is not a deck
COMPRESSED_BYTES = 12_000  # for each unknown: the least that a compressed matrix takes

_ALWAYS_FREE = 100e6  # bytes that are not worth asking the system about


def is_frequency(mhz: float) -> bool:
    """Return whether a frequency in MHz is one that can be solved; NaN is not."""
    return 1e-9 <= mhz <= 1e9


def require_count(count: float, limit: int, what: str) -> None:
    """Raise `Refusal` if there would be more than `limit` of `what`, a plural noun."""
    if count > limit:
        raise Refusal(f"this makes {count:,.0f} {what}, and the limit is {limit:,}")


def fits_in_memory(size: float) -> bool:
    """Return whether so many more bytes are free."""
    return size <= _ALWAYS_FREE or size <= free_memory()


def require_memory(size: float, what: str) -> None:
    """Raise `Shortage`, naming `what`, unless so many more bytes are free."""
    if not fits_in_memory(size):
        raise Shortage(
            f"{what} needs {size / 1e9:.1f} GB of memory, and {free_memory() / 1e9:.1f} GB is free"
        )


def free_memory() -> float:
    """Return the bytes that this process may still take, under any cap on it or its container."""
    import psutil

    free = float(psutil.virtual_memory().available)
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            cap, _hard_cap = process.rlimit(kind)
            if cap != psutil.RLIM_INFINITY:
                free = min(free, cap - taken)
        container = Path("/sys/fs/cgroup/memory.max")
        if container.exists() and (text := container.read_text().strip()).isdigit():
            free = min(free, int(text) - used.rss)
    return max(free, 0.0)
