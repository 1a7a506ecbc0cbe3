"""The folder of compiled kernels: where it is, its files, and the pruning of older ones.

Each kernel has a file for each set of argument types: the SHA-256 of its bytes, then the bytes.
There is no index, so processes that write at once cannot spoil each other's work. Nothing here
imports numba, and nothing fails if the folder cannot be written.
"""

import hashlib
import os
import re
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_dir

from boresight import __version__
from boresight.files import replacing

KEPT_DAYS = 30  # since a folder was last used

_PACKAGE = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Sources are searched as text, since importing them would load numba.
_DEFINES_KERNELS = b"\nfrom boresight.compiled import"
_IMPORT = re.compile(rb"^from (boresight[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CONSTANT = re.compile(rb"\b[A-Z][A-Z0-9_]+\b")


def short_digest(*parts: object) -> str:
    """Return 16 hexadecimal digits that change with the text of any of the parts."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


@cache
def kernel_modules() -> tuple[str, ...]:
    """Return the names of the modules that define kernels or their subroutines."""
    paths = (path for path in _PACKAGE.rglob("*.py") if _DEFINES_KERNELS in _source(path))
    return tuple(
        sorted(".".join(p.relative_to(_PACKAGE.parent).with_suffix("").parts) for p in paths)
    )


def _source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # an editor's dangling link, say
        return b""


def _module_source(name: str) -> bytes:
    return _source(_PACKAGE.parent / f"{name.replace('.', '/')}.py")


def compiled_modules() -> list[str]:
    """Return the names of the modules whose code or constants are compiled into kernels."""
    names = {"boresight.compiled", "boresight.nec2_numbers", *kernel_modules()}
    for importer in kernel_modules():
        for module, imported_names in _IMPORT.findall(_module_source(importer)):
            if _CONSTANT.search(imported_names):
                names.add(module.decode())
    return sorted(names)


@cache
def folder() -> Path:
    """Return the folder for this very source, since a kernel holds code from several files."""
    sources = map(_module_source, compiled_modules())
    digest = short_digest(__version__, hashlib.sha256(b"".join(sources)).digest())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("boresight", appauthor=False)
    path = Path(root, "kernels", digest).absolute()
    with suppress(OSError):
        path.mkdir(parents=True, exist_ok=True)
        os.utime(path)  # which tells other versions that it is still in use
    return path


def read(name: str) -> bytes | None:
    """Return what `write` was given, or None if the file is missing or damaged."""
    try:
        stored = (folder() / name).read_bytes()
    except OSError:
        return None
    checksum, contents = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return contents if hashlib.sha256(contents).digest() == checksum else None


def write(name: str, contents: bytes) -> bool:
    """Store `contents` under `name`, and say whether that could be done."""
    try:
        folder().mkdir(parents=True, exist_ok=True)  # the user may have cleared the cache
        with replacing(folder() / name, durable=False) as stream:
            stream.write(hashlib.sha256(contents).digest() + contents)
    except OSError:
        return False
    return True


def discard(name: str) -> None:
    """Delete a file of the cache, if it is there and can be deleted."""
    with suppress(OSError):
        (folder() / name).unlink()


def prune() -> None:
    """Delete the folders of other sources that nothing has used for `KEPT_DAYS`."""
    oldest = time.time() - KEPT_DAYS * 86400
    for other in folder().parent.glob("[0-9a-f]" * len(folder().name)):
        with suppress(OSError):
            if other != folder() and not other.is_symlink() and _last_used(other) < oldest:
                shutil.rmtree(other)


def _last_used(other: Path) -> float:
    """Return when a folder of kernels was last used, in seconds since the epoch.

    Version 1.0.0 does not touch its folder, so the times when files were read count too.
    """
    files = (path.stat() for path in other.rglob("*") if path.is_file())
    return max([other.stat().st_mtime, *(max(file.st_atime, file.st_mtime) for file in files)])
