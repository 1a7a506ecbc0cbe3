"""The one place that says how numba compiles and caches kernels.

numba's own cache misses changes in a kernel's imports, fails on a damaged file or a full disk, and
lets processes that write at once mix up their entries. So each kernel is given `_Cache` in its
place, which does lean on numba's internals. If those change, kernels are compiled at each start
rather than failing, and the tests say so.
"""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import llvmlite
import numba
from numba.core import caching, event, serialize, sigutils
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from boresight import background, kernel_cache, progress

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: dict[str, Any] = {}  # those imported so far, by module and name

_njit: Any = numba.njit  # its type hints leave out some options

# LLVM may assume that there is no NaN, infinity or signed zero, divide by multiplying by a
# reciprocal, and fuse a product with a sum. It may not reorder sums, since the kernels order theirs
# to avoid cancellation.
_FAST_MATH = {"nnan", "ninf", "nsz", "arcp", "contract"}

# These versions of numba can load a kernel without importing their whole compiler, which would take
# a quarter of the time to start.
# Another version might crash if it did, so add one only after running the tests with it.
_QUICK_LOAD_VERSIONS = ("0.68.",)


class _Cache(caching.NullCache):
    """One kernel's store of compiled code, in the files of `kernel_cache`.

    `dispatcher` is the object that numba makes of the function. It calls `load_overload` and
    `save_overload` with a signature, which is one set of argument types.
    """

    def __init__(self, name: str, dispatcher: Any) -> None:
        self._name, self._dispatcher = name, dispatcher
        self._load_or_compile = dispatcher.compile

    def _file_name(self, signature: Any) -> str:
        """Return a name that changes with the argument types, the processor and the compiler."""
        arguments, _ = sigutils.normalize_signature(signature)
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        tools = sys.version_info[:2], numba.__version__, llvmlite.__version__
        digest = kernel_cache.short_digest([kind.name for kind in arguments], processor, tools)
        return f"{self._name.removeprefix('boresight.')}-{digest}"

    def compile(self, signature: Any) -> Any:
        """Wait for the background process first, while numba's lock is still free for others."""
        if kernel_cache.read(file := self._file_name(signature)) is None:
            background.compiler.wait_for(file, serialize.dumps((self._name, signature)))
        return self._load_or_compile(signature)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled code for a signature, or None if it has to be compiled."""
        if (stored := kernel_cache.read(self._file_name(sig))) is None:
            return None
        try:
            if numba.__version__.startswith(_QUICK_LOAD_VERSIONS):
                rtsys.initialize(target_context)
            else:
                target_context.refresh()
            return CompileResult._rebuild(target_context, *pickle.loads(stored))
        except Exception:  # whatever it is, compiling afresh mends it
            return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            if not cres.library.has_dynamic_globals:  # addresses hold only in this process
                kernel_cache.write(self._file_name(sig), serialize.dumps(cres._reduce()))


def import_kernels() -> None:
    """Fill `KERNELS` with all that there are."""
    for module in kernel_cache.kernel_modules():
        import_module(module)


def serve(request: bytes) -> None:
    """Compile the kernel that another process has asked for."""
    name, signature = pickle.loads(request)
    KERNELS[name].compile(signature)


def _as_kernel(function: Function, fastmath: set[str], nogil: bool = True) -> Function:
    """Return the function as a kernel, which is compiled or loaded when it is first called.

    With `nogil`, other threads can run Python while it works.
    """
    dispatcher = _njit(nogil=nogil, error_model="numpy", fastmath=fastmath)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        name = f"{function.__module__}.{function.__name__}"
        cache = _Cache(name, dispatcher)
        dispatcher._cache, dispatcher.compile = cache, cache.compile
        KERNELS[name] = dispatcher
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls."""
    return _as_kernel(function, _FAST_MATH)


def brief_kernel(function: Function) -> Function:
    """Compile a `kernel` that keeps the interpreter's lock, as releasing it would take longer."""
    return _as_kernel(function, _FAST_MATH, nogil=False)


def summing_kernel(function: Function) -> Function:
    """Compile a `kernel` whose sums may be reordered, which lets them vectorise."""
    return _as_kernel(function, _FAST_MATH | {"reassoc"})


class _Subroutine(CPUDispatcher):
    """A function whose compiled code only kernels can enter; a call from Python would crash there.

    Python runs its source instead, so that a reader can try it out.
    """

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)


def _as_subroutine(function: Function, inline: bool) -> Function:
    """Compile a function for kernels to call. It cannot allocate arrays."""
    compiler = _njit(
        error_model="numpy",
        fastmath=_FAST_MATH,
        forceinline=inline,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,  # it only borrows arrays, and counting references would cost more than its work
    )
    dispatcher = compiler(function)
    if dispatcher is not function:
        dispatcher.__class__ = _Subroutine
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that kernels call, and cache it as part of them."""
    return _as_subroutine(function, inline=False)


def inlined(function: Function) -> Function:
    """Compile a `subroutine` into its callers, since a loop cannot vectorise round a call."""
    return _as_subroutine(function, inline=True)


class _CompileNotice(event.Listener):
    """Tells whoever is watching progress that numba has begun to compile."""

    def on_start(self, event: Any) -> None:
        progress.announce(progress.COMPILING)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
