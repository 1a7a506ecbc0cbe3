"""Progress on a terminal."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from boresight import progress

_QUIET_SECONDS = 0.5  # work that is sooner done shows no bar


class _Bar:
    """A progress bar that appears once the work has lasted a while. Any thread may update it."""

    def __init__(self) -> None:
        self._bar: Any = None  # tqdm's, which is imported only when it is needed
        self._lock = threading.Lock()
        self._announced_compiling = False
        self._started = monotonic()

    def show(self, stage: str, fraction: float) -> None:
        """Show a stage's progress, from 0 to 1. Compiling is announced once, in place of a bar."""
        with self._lock:
            if stage == progress.COMPILING:
                if not self._announced_compiling:
                    self.close()
                    print(f"{stage}.", file=sys.stderr, flush=True)
                self._announced_compiling = True
            elif sys.stderr.isatty() and monotonic() - self._started > _QUIET_SECONDS:
                if self._bar is None:
                    from tqdm import tqdm

                    layout = "{desc} {percentage:3.0f}%|{bar}|"
                    self._bar = tqdm(
                        desc=stage, total=1, leave=False, bar_format=layout, miniters=0
                    )
                self._bar.set_description_str(stage, refresh=False)
                self._bar.update(fraction - self._bar.n)

    def close(self) -> None:
        """Remove the bar from the terminal, if there is one."""
        if self._bar is not None:
            self._bar.close()
        self._bar = None


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the work in a `with` block, if the standard error is a terminal."""
    bar = _Bar()
    try:
        with progress.watching(bar.show if sys.stderr else None):
            yield
    finally:
        bar.close()
