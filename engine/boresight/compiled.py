"""The one place that says how numba compiles and caches kernels."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys
from platformdirs import user_cache_dir

from boresight import progress

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its type hints leave out some options

# No reassociation: the kernels order their sums to avoid cancellation.
_FAST = {"nnan", "ninf", "nsz", "arcp", "contract"}


def _cache_folder() -> str:
    """A folder for this very source, since numba misses changes in a kernel's imports."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for pattern in ("*.py", "ground/*.py", "fields/*.py", "solver/**/*.py"):
        for path in sorted(package.glob(pattern)):
            source = path.read_bytes()
            if b"boresight.compiled" in source or path.name == "constants.py":
                digest.update(source)
    if getattr(sys, "frozen", False):  # numba ties a bundle's cache to one of its programs
        digest.update(os.fsencode(sys.executable))
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("boresight", appauthor=False)
    return str(Path(root, "kernels", digest.hexdigest()[:16]))


_CACHE = _cache_folder()
_QUICK_LOAD_VERSIONS = ("0.68.",)  # it leans on numba's internals, so only where it is tested
_decorating = threading.Lock()


class _QuickCache(caching.FunctionCache):
    """Loads without first importing numba's whole compiler, which takes a quarter of a start."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def _compile(function: Function, fastmath: set[str], nogil: bool = True) -> Function:
    options = {"nogil": nogil, "error_model": "numpy", "fastmath": fastmath}
    with _decorating:
        # numba fixes a function's cache folder as it is decorated; other packages keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE  # type: ignore
        try:
            compiled = _njit(cache=True, **options)(function)
            if numba.__version__.startswith(_QUICK_LOAD_VERSIONS):
                compiled._cache.__class__ = _QuickCache
            return cast(Function, compiled)
        except RuntimeError:  # nowhere to write
            return cast(Function, _njit(**options)(function))
        finally:
            numba.config.CACHE_DIR = theirs  # type: ignore


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls."""
    return _compile(function, _FAST)


def brief_kernel(function: Function) -> Function:
    """A kernel that is done sooner than another thread could be handed the interpreter."""
    return _compile(function, _FAST, nogil=False)


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, which lets them vectorise."""
    return _compile(function, _FAST | {"reassoc"})


def _helper(function: Function, inline: bool) -> Function:
    compiler = _njit(
        error_model="numpy",
        fastmath=_FAST,
        forceinline=inline,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,  # helpers only borrow arrays, and counting references costs more than they do
    )
    return cast(Function, compiler(function))


def subroutine(function: Function) -> Function:
    """A function that only kernels call; it is cached as part of them."""
    return _helper(function, inline=False)


def inlined(function: Function) -> Function:
    """A subroutine in an inner loop, which could not vectorise round a call."""
    return _helper(function, inline=True)


class _CompileNotice(event.Listener):
    def on_start(self, event: Any) -> None:
        progress.announce(progress.COMPILING)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
