"""The process that compiles kernels, as other processes see it.

Compiling cannot be interrupted, and it slows every thread of its process. So one process compiles
all the kernels into the cache, and holds a lock there while it runs. A process that needs a kernel
sooner leaves a request in the cache, and waits in a way that can be cancelled.
"""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any, BinaryIO

from boresight import kernel_cache, progress

SWITCH = "BORESIGHT_BACKGROUND_COMPILE"  # with this variable at 0, no process is started
REQUEST_SUFFIX = ".wanted"
POLL_SECONDS = 0.02

_LONGEST_WAIT_SECONDS = 120.0  # for one kernel, in case the process hangs or has been suspended


def _try_lock(file: BinaryIO) -> bool:
    """Lock a file until it is closed, without waiting. Return False if it is locked already."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a file system without locks, where the worst is that work is repeated
        pass
    return True


def _installation_digest() -> str:
    """Return a digest of what compiled code depends on besides the source.

    That is Python, numba and the computer. Importing numba is slow, so the time of its file stands
    for its version.
    """
    numba = find_spec("numba")
    numba_time = 0.0
    with suppress(OSError):
        numba_time = os.path.getmtime((numba and numba.origin) or sys.executable)
    return kernel_cache.short_digest(sys.version, numba_time, socket.gethostname())


@contextmanager
def turn_to_compile() -> Iterator[bool]:
    """Take the lock if it is free, and yield whether it was. The system frees it at a crash."""
    with open(kernel_cache.folder() / f"{_installation_digest()}.lock", "ab") as file:
        yield _try_lock(file)


def all_compiled() -> bool:
    """Say whether every kernel has been compiled for this installation on this computer."""
    return kernel_cache.read(f"{_installation_digest()}.complete") is not None


def note_all_compiled() -> bool:
    """Record that every kernel is compiled, and say whether the record could be written."""
    return kernel_cache.write(f"{_installation_digest()}.complete", b"")


class _Compiler:
    """Starts the background process when it is needed, and waits for its kernels."""

    def __init__(self) -> None:
        self.compile_in_this_process = (
            False  # this process compiles for itself, whatever else is running
        )
        self._command: Sequence[str] = ()  # empty if no process is to be started
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()

    def start_if_needed(self, command: Sequence[str]) -> None:
        """Have `command`, which must call `compile_all`, run whenever kernels are missing.

        It outlives this process, so that the next need not wait.
        """
        if os.environ.get(SWITCH) != "0":
            self._command = command
            if not all_compiled():
                self._start()

    def running(self) -> bool:
        """Say whether a process is compiling into this cache, whoever started it."""
        if self._process is not None and self._process.returncode is None:
            return True  # though it may not have the lock yet
        try:
            with turn_to_compile() as free:
                return not free
        except OSError:
            return False

    def _start(self) -> bool:
        """Start the process if it is needed and can be started. Say whether one is running."""
        with self._starting:
            if self.running():
                return True
            if not (self._command and kernel_cache.write("writable", b"")):
                return False
            try:
                self._process = _start_detached(self._command)
            except OSError:
                return False
            threading.Thread(target=self._process.wait, daemon=True).start()  # leaves no zombie
            return True

    def wait_for(self, name: str, request: bytes) -> None:
        """Wait until the cache has the file `name`, or until it is plain that it will not come."""
        request_file = name + REQUEST_SUFFIX
        if self.compile_in_this_process or not (
            self._start() and kernel_cache.write(request_file, request)
        ):
            return
        progress.announce(progress.COMPILING)
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        may_restart = True  # the process may have been about to end as the request was left
        while (kernel_cache.folder() / request_file).exists() and kernel_cache.read(name) is None:
            progress.checkpoint()  # the request stays, since the kernel will be wanted again
            if not self.running():
                if not (may_restart and self._start()):
                    self._command = ()
                    break
                may_restart = False
            if time.monotonic() > deadline:
                self.compile_in_this_process = True
                break
            time.sleep(POLL_SECONDS)
        kernel_cache.discard(request_file)


def _start_detached(command: Sequence[str]) -> "subprocess.Popen[bytes]":
    """Start a process that holds none of this one's streams, terminal or working folder."""
    options: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        options = {
            "creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        }
    root = kernel_cache.folder().parent.parent
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(root),
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "PYTHONSAFEPATH": "1",
        "PYINSTALLER_RESET_ENVIRONMENT": "1",
    }
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(
        command, stdin=nowhere, stdout=nowhere, stderr=nowhere, cwd=root, env=environment, **options
    )


compiler = _Compiler()
