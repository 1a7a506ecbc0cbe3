"""Pickling work for another machine, which shares no folder with this one, nor even its system.

A worker finds `carry_out` by its name and this module's. Both must therefore stay the same from one
version to the next, or a worker with another version could not say that it has one.
"""

import io
import pickle
import shutil
import tempfile
import weakref
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

import cloudpickle

from boresight import __version__
from boresight.analysis.sweeps import Design
from boresight.model.run import StoredStructure


class _Packer(cloudpickle.Pickler):
    """A pickler that replaces whatever refers to this machine's files."""

    def reducer_override(self, value: object) -> Any:
        """Return the function and the arguments with which the worker is to rebuild a value."""
        if isinstance(value, Design) and value.stored_files:
            files = {path.name: path.read_bytes() for path in value.stored_files}
            return _design_beside, (replace(value, path=None, stored_files=()), files)
        if isinstance(value, StoredStructure):
            # Runs hold the whole structure, so the worker can factor it afresh.
            return StoredStructure, (value.name, value.setup, None, value.line)
        if isinstance(value, PurePath):  # a WindowsPath cannot be made on another system
            return Path, (value.as_posix(),)
        return super().reducer_override(value)


def _design_beside(design: Design, files: dict[str, bytes]) -> Design:
    """Return the design with its files in a temporary folder, which is deleted with the design."""
    folder = Path(tempfile.mkdtemp(prefix="boresight-"))
    relocated = replace(design, path=folder / "deck.nec")
    weakref.finalize(relocated, shutil.rmtree, folder, ignore_errors=True)
    for name, contents in files.items():
        (folder / name).write_bytes(contents)
    return relocated


def pack(value: object) -> bytes:
    """Pickle a value, with the contents of any stored structures that its designs read."""
    stream = io.BytesIO()
    _Packer(stream).dump(value)
    return stream.getvalue()


@lru_cache(maxsize=2)
def _unpack_function(packed: bytes) -> Any:
    return pickle.loads(packed)


def carry_out(version: str, function: bytes, arguments: bytes) -> Any:
    """On a worker, call a packed function with its packed positional and keyword arguments."""
    if version != __version__:
        raise RuntimeError(f"it has Boresight {__version__}, and this computer has {version}")
    positional, keywords = pickle.loads(arguments)
    return _unpack_function(function)(*positional, **keywords)
