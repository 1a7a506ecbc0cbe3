"""The Green's function file: a structure, its conditions, and its factored matrix.

A signature line, a line of JSON that ends in its CRC-32, then raw little-endian arrays at
multiples of 64 bytes. Nothing in it is code, and the factors are mapped, not copied.
"""

import json
import math
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.files import replacing, require_replaceable
from boresight.geometry.structure import Patches, Segments, Structure
from boresight.model.ground import Cliff, Ground, GroundKind, Medium, Screen
from boresight.model.loads import Load, LoadKind
from boresight.model.run import Setup
from boresight.problems import Refusal

SUFFIX = ".bgf"
VERSION = 2  # version 1 had three values for each load, and no loads at nodes

_SIGNATURE = b"Boresight Green's function file\n"
_ALIGNMENT = 64  # bytes
_STORED_TYPES = {"f": "<f8", "i": "<i8", "c": "<c16"}  # by numpy's letter for the kind
# The plain fields of `Setup`, which the header holds under their own names.
_SETUP_FIELDS = ("frequency_mhz", "earthed", "extended_kernel", "lumped_beyond")
_MOST_COPIED = 10_000  # values in an array; a larger one is worth mapping from the file
_LARGEST_VALUE = 1e24  # in a column of the geometry; anything larger is taken for damage


def _padding(size: int) -> int:
    """Return how many bytes must follow `size` bytes to reach a multiple of `_ALIGNMENT`."""
    return -size % _ALIGNMENT


def _checksum(array: Array) -> int:
    """Return the sum of an array's 64-bit words, which takes no longer than reading them."""
    return int(array.reshape(-1).view("<u8").sum())


def _arrays_to_store(setup: Setup, factors: Mapping[str, Array]) -> dict[str, Array]:
    """Return all of a file's arrays by name, in their order and in their stored types."""
    structure = setup.structure
    arrays = {
        **{f"segment_{name}": array for name, array in structure.segments.arrays().items()},
        **{f"patch_{name}": array for name, array in structure.patches.arrays().items()},
        **{f"load_{i}": load.segments for i, load in enumerate(setup.loads)},
        "joints": structure.joints,
        **{f"factor_{name}": array for name, array in factors.items()},
    }
    return {
        name: np.ascontiguousarray(array, _STORED_TYPES[array.dtype.kind])
        for name, array in arrays.items()
    }


def write(path: Path, setup: Setup, method: str, factors: Mapping[str, Array]) -> None:
    """Write a setup, the name of the method that factored its matrix, and the factors' arrays.

    Raise `Refusal` rather than replace a file of another kind.
    """
    require_replaceable(path, _SIGNATURE, "a Green's function file")
    arrays = _arrays_to_store(setup, factors)
    index = {}
    offset = 0
    for name, array in arrays.items():
        index[name] = [array.dtype.kind, array.shape, offset, _checksum(array)]
        offset += array.nbytes + _padding(array.nbytes)
    header = {
        "version": VERSION,
        "method": method,
        **{name: getattr(setup, name) for name in _SETUP_FIELDS},
        "ground": asdict(setup.ground),
        "medium": asdict(setup.medium),
        "loads": [[load.kind, load.values, load.end] for load in setup.loads],
        "arrays": index,
        "bytes": offset,
    }
    text = json.dumps(header, default=lambda number: number.item()).encode()
    head = _SIGNATURE + text + b" %08x\n" % zlib.crc32(text)
    with replacing(path) as stream:
        stream.write(head + bytes(_padding(len(head))))
        for array in arrays.values():
            stream.write(array.reshape(-1).view(np.uint8).data)
            stream.write(bytes(_padding(array.nbytes)))


class _Contents:
    """An open file whose header has been checked. Each array is checked as it is read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if not path.is_file():
            raise FileNotFoundError
        with open(path, "rb") as stream:
            if stream.read(len(_SIGNATURE)) != _SIGNATURE:
                raise Refusal(f"{path.name} is not a Boresight Green's function file")
            text, _, crc = stream.readline(limits.TEXT_BYTES).rpartition(b" ")
            self._arrays_start = stream.tell() + _padding(stream.tell())
        if int(crc, 16) != zlib.crc32(text):
            raise ValueError
        self.header: dict[str, Any] = json.loads(text)
        if self.header["version"] > VERSION:
            raise Refusal(f"{path.name} is from a newer Boresight")
        if path.stat().st_size != self._arrays_start + self.header["bytes"]:
            raise ValueError

    def array(self, name: str, mapped: bool = False) -> Array:
        """Return a stored array, or raise `ValueError` if it is damaged.

        With `mapped`, a large array is mapped from the file rather than copied into memory.
        """
        kind, shape, offset, checksum = self.header["arrays"][name]
        count = math.prod(shape)
        dtype = np.dtype(_STORED_TYPES[kind])
        if min(offset, count) < 0 or offset + count * dtype.itemsize > self.header["bytes"]:
            raise ValueError
        if mapped and count > _MOST_COPIED:
            array = np.asarray(
                np.memmap(self._path, dtype, "r", self._arrays_start + offset, (count,))
            )
        else:
            array = np.fromfile(self._path, dtype, count, offset=self._arrays_start + offset)
        if _checksum(array) != checksum:
            raise ValueError
        return array.reshape(shape)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with the file into a refusal that names it."""
    try:
        yield
    except Refusal:
        raise
    except FileNotFoundError:
        raise Refusal(f"{path.name} is not in the deck's folder") from None
    except OSError as error:
        raise Refusal(f"{path.name} cannot be read ({error.strerror})") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Refusal(f"{path.name} is damaged") from None


class Rewritten(Refusal):
    """The file no longer holds the structure that was read from it earlier."""


def read_factors(path: Path, expected: Setup | None = None) -> tuple[str, dict[str, Array]]:
    """Return the method that made the factors, and the arrays given to `write`.

    With `expected`, raise `Rewritten` unless the file still holds that setup.
    """
    with reading(path):
        contents = _Contents(path)
        if expected and _identity(_read_setup(contents, line=0)) != _identity(expected):
            raise Rewritten(f"{path.name} has been rewritten since this deck was read")
        names = [name for name in contents.header["arrays"] if name.startswith("factor_")]
        arrays = {name.removeprefix("factor_"): contents.array(name, mapped=True) for name in names}
        return str(contents.header["method"]), arrays


def _identity(setup: Setup) -> list[object]:
    """Return everything that a file stores of a setup, in a form that compares by value."""
    structure = setup.structure
    arrays = [
        array
        for part in (structure.segments, structure.patches)
        for name, array in part.arrays().items()
        if name != "line"
    ]
    arrays += [structure.joints, *(load.segments for load in setup.loads)]
    return [
        setup.ground,
        setup.medium,
        *(getattr(setup, name) for name in _SETUP_FIELDS),
        *((load.kind, load.values, load.end) for load in setup.loads),
        *(array.tobytes() for array in arrays),
    ]


def read_setup(path: Path, line: int) -> Setup:
    """Read the stored structure and its conditions. Wires and loads are given that `line`."""
    with reading(path):
        return _read_setup(_Contents(path), line)


def _read_setup(contents: _Contents, line: int) -> Setup:
    """Do the work of `read_setup`, raising `ValueError` for anything that cannot be right."""
    header = contents.header
    structure = _read_structure(contents, line)
    loads = []
    for i, (kind, values, *end) in enumerate(header["loads"]):  # version 1 gives no end
        # Indexing raises an error if the file names a segment that the structure lacks.
        segments = np.arange(len(structure.segments))[contents.array(f"load_{i}")]
        load = Load(LoadKind(kind), segments, tuple(map(float, values)), line, *end)
        if not load.well_formed:
            raise ValueError
        loads.append(load)
    if not (limits.is_frequency(header["frequency_mhz"]) and header["lumped_beyond"] > 0):
        raise ValueError
    return Setup(
        structure,
        ground=ground_from(header["ground"]),
        medium=Medium(**header["medium"]),
        loads=tuple(loads),
        **{name: header[name] for name in _SETUP_FIELDS},
    )


def ground_from(saved: dict[str, Any]) -> Ground:
    """Return the `Ground` that was saved as JSON by `dataclasses.asdict`."""
    screen, cliff = saved["screen"], saved["cliff"]
    return Ground(
        GroundKind(saved["kind"]),
        Medium(**saved["soil"]),
        screen and Screen(**screen),
        cliff and Cliff(**cliff | {"medium": Medium(**cliff["medium"])}),
    )


def _read_structure(contents: _Contents, line: int) -> Structure:
    """Read the segments, patches and joints, raising `ValueError` if they cannot be right."""
    segments = Segments(**_read_columns(contents, "segment", Segments.none(), line))
    patches = Patches(**_read_columns(contents, "patch", Patches.none(), line))
    # A joint is a segment, one of its two ends, and the first of four consecutive patches.
    joints = contents.array("joints").astype(int).reshape(-1, 3)
    if not ((joints >= 0) & (joints < [len(segments), 2, len(patches) - 3])).all():
        raise ValueError
    if not all((sizes > 0).all() for sizes in (segments.length, segments.radius, patches.area)):
        raise ValueError
    return Structure(segments, patches, joints)


def _read_columns(
    contents: _Contents, prefix: str, empty: Segments | Patches, line: int
) -> dict[str, Array]:
    """Read the arrays of the segments or of the patches, and give them all this `line`.

    `empty` shows the name, the type and the shape of row that each array must have.
    """
    columns = {name: contents.array(f"{prefix}_{name}") for name in empty.arrays()}
    count = len(columns["line"])
    for name, template in empty.arrays().items():
        array = columns[name]
        if array.shape != (count, *template.shape[1:]) or array.dtype.kind != template.dtype.kind:
            raise ValueError
        if count > limits.SEGMENTS or not (abs(array) < _LARGEST_VALUE).all():
            raise ValueError
    return columns | {"line": np.full(count, line)}
