"""Text files as they are saved: any encoding and line end in, the same out."""

import codecs
import re
from collections import defaultdict, deque
from dataclasses import dataclass, field
from pathlib import Path

from boresight import limits
from boresight.files import replacing
from boresight.problems import fault

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")


@dataclass(frozen=True)
class TextStyle:
    encoding: str = "utf-8"
    mark: bytes = b""
    line_end: str = "\n"
    mixed: str = field(default="", repr=False)  # the file's text, if its line ends differ

    def holds(self, text: str) -> bool:
        try:
            text.encode(self.encoding)
        except UnicodeError:
            return False
        return True


def plain_line_ends(text: str) -> str:
    return _LINE_END.sub("\n", text) if "\r" in text else text


def decode(data: bytes) -> tuple[str, TextStyle]:
    """The text with "\\n" line ends, and how to write it back."""
    mark, marked = next(((m, e) for m, e in _MARKS if data.startswith(m)), (b"", ""))
    head = data[:400]
    if not mark and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Any other code page survives as Latin-1, since only comments hold its letters.
    for encoding in filter(None, (marked, "utf-8", "cp1252", "latin-1")):
        try:
            text = data[len(mark) :].decode(encoding)
            break
        except UnicodeError:
            continue
    ends = _LINE_END.findall(text) if "\r" in text else ["\n"]
    kinds = sorted(set(ends), key=ends.count)
    style = TextStyle(encoding, mark, kinds[-1], text if len(kinds) > 1 else "")
    return plain_line_ends(text), style


def encode(text: str, style: TextStyle) -> bytes:
    if not style.mixed:
        return style.mark + text.replace("\n", style.line_end).encode(style.encoding)
    parts = _LINE_END.split(style.mixed)
    ends: defaultdict[str, deque[str]] = defaultdict(deque)
    for line, end in zip(parts[::2], parts[1::2], strict=False):
        ends[line].append(end)
    *lines, last = text.split("\n")
    ended = (line + (ends[line].popleft() if ends[line] else style.line_end) for line in lines)
    return style.mark + ("".join(ended) + last).encode(style.encoding)


def require_size(size: int) -> None:
    if size > limits.TEXT_BYTES:
        raise fault(0, f"the deck is larger than the limit of {limits.TEXT_BYTES / 1e6:g} MB")


def read_text(path: Path | str) -> tuple[str, TextStyle]:
    with open(path, "rb") as stream:
        data = stream.read(limits.TEXT_BYTES + 1)
    require_size(len(data))
    return decode(data)


def save_text(path: Path | str, text: str, style: TextStyle) -> TextStyle:
    """Save atomically and return the style used: UTF-8 if the old encoding lacks a character."""
    if not style.holds(text):
        text = text.encode(errors="replace").decode()
        style = TextStyle("utf-8", b"", style.line_end, style.mixed)
    with replacing(path) as stream:
        stream.write(encode(text, style))
    return style
