"""A zip of numpy arrays with a JSON header, which pattern files and pinned results share."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.files import replacing
from boresight.problems import DeckError, Refusal, fault


def write(
    path: Path | str,
    kind: str,
    version: int,
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    durable: bool = True,
) -> None:
    """Write named arrays and a header that names the format's `kind` and `version`.

    An older file stays until the new one is whole. `durable` waits for it to reach the disk.
    """
    text = json.dumps({"format": kind, "version": version, **header})
    contents: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
    with replacing(path, durable) as stream:
        np.savez(stream, **contents)


@contextmanager
def reading(
    path: Path | str, kind: str, version: int
) -> Iterator[tuple[dict[str, Any], Mapping[str, Array]]]:
    """Open an archive of this `kind`, up to this `version`, and give its header and its arrays.

    An error inside the `with` block, such as a missing array, becomes a `DeckError` which says that
    the file is damaged.
    """
    name = Path(path).name
    with open(path, "rb") as stream:
        try:
            with np.lib.npyio.NpzFile(stream, allow_pickle=False) as arrays:
                assert arrays.zip
                limits.require_memory(sum(entry.file_size for entry in arrays.zip.infolist()), name)
                header = json.loads(arrays["header"].tobytes())
                if header["format"] != kind:
                    raise ValueError
                if header["version"] > version:
                    raise fault(0, f"{name} is from a newer Boresight")
                yield header, arrays
        except DeckError:
            raise
        except Refusal as refusal:
            raise fault(0, str(refusal)) from None
        except (
            ValueError,
            LookupError,
            TypeError,
            EOFError,
            MemoryError,
            zipfile.BadZipFile,
            zlib.error,
        ):
            raise fault(0, f"{name} is not a {kind}, or is damaged") from None
