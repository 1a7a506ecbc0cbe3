"""Writing files whole or not at all, and only where a deck may."""

import errno
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from boresight.problems import Refusal

# Windows takes these names for devices, in any folder and with any extension.
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
# On Windows a file cannot be renamed while a virus scanner or an indexer has it open.
_RENAME_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()  # s
_LONGEST_NAME_BYTES = 200  # most file systems allow 255


def _rename(draft: Path, target: Path) -> None:
    """Move `draft` over `target`, trying again for a while if Windows says that it is in use."""
    for pause in _RENAME_PAUSES:
        with suppress(PermissionError):
            os.replace(draft, target)
            return
        time.sleep(pause)
    os.replace(draft, target)


@contextmanager
def replacing(path: Path | str, durable: bool = True) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes take the place of `path` only once they are all written.

    With `durable` they reach the disk first, so that a power cut leaves the old file or the new.
    """
    if Path(path).exists() and not Path(path).is_file():  # a pipe or terminal cannot be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    if target.exists() and not os.access(target, os.W_OK):  # a rename would not respect that
        raise PermissionError(errno.EACCES, "the file is read-only", str(path))
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            if durable:
                os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        _rename(draft, target)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        with suppress(OSError):  # which must not hide why the write failed
            draft.unlink()


def write_text(path: Path | str, text: str, durable: bool = True) -> None:
    """Write text as UTF-8, whole or not at all, with its line ends unchanged."""
    with replacing(path, durable) as stream:
        stream.write(text.encode("utf-8"))


def plain_name(name: str) -> str:
    """Return `name` if it can only mean a file in the deck's own folder, and refuse it if not."""
    if re.search(r'[/\\:*?"<>|\x00-\x1f]', name) or name.startswith(".") or _DEVICE.fullmatch(name):
        raise Refusal(
            f"{name!r} is not a plain file name; a deck may use files only in its own folder"
        )
    if len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
        raise Refusal("the file name is too long")
    return name


def require_replaceable(path: Path, signature: bytes, kind: str) -> None:
    """Refuse unless `path` is free, or holds a file that starts with `signature`.

    `kind` names that sort of file in the message.
    """
    if path.is_symlink():
        raise Refusal(f"{path.name} is a link; a deck may write only in its own folder")
    if path.exists():
        if path.is_file():
            with open(path, "rb") as stream:
                if stream.read(len(signature)) == signature:
                    return
        raise Refusal(f"{path.name} exists and is not {kind}; choose another name or remove it")
