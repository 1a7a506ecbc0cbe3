"""Reading text files in any encoding and with any line ends, and writing them back the same way."""

import codecs
import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from boresight import limits
from boresight.files import replacing
from boresight.problems import fault

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WORD_IN_CODE_PAGE = {
    # Three Cyrillic letters, not all alike, that no Latin letter touches.
    "cp1251": re.compile(rb"(?<![A-Za-z])([\xc0-\xff])(?!\1)[\xc0-\xff]{2,}(?![A-Za-z])"),
    # Two kana or common kanji of Shift-JIS, which take two bytes each.
    "cp932": re.compile(rb"(?:[\x81-\x98][\x40-\xfc]){2}"),
}
_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n|\u2028|\u2029)")
_CODE_PAGE_SAMPLE_BYTES = 20_000
_UTF_16_SAMPLE_BYTES = 400


@dataclass(frozen=True)
class TextStyle:
    """How a file spells its text: its encoding, its byte-order mark and its usual line end."""

    encoding: str = "utf-8"
    mark: bytes = b""
    line_end: str = "\n"
    mixed: str = field(default="", repr=False)  # the file's text, if its line ends differ

    def holds(self, text: str) -> bool:
        """Return whether the encoding has every character of `text`."""
        try:
            text.encode(self.encoding)
        except UnicodeError:
            return False
        return True


def plain_line_ends(text: str) -> str:
    """Return the text with "\\n" for every line end, including Unicode's separators."""
    other_ends = "\r" in text or "\u2028" in text or "\u2029" in text
    return _LINE_END.sub("\n", text) if other_ends else text


def _code_pages(data: bytes) -> Iterator[str]:
    """Yield the code pages that bytes may be in, the likeliest first.

    Western text has accents and signs only here and there, which is too little to judge by. So
    another script is considered only if the bytes spell a word in it, and write back unchanged.
    """
    non_ascii_lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(non_ascii_lines)[:_CODE_PAGE_SAMPLE_BYTES]
    possible = [
        page
        for page, word in _WORD_IN_CODE_PAGE.items()
        if word.search(sample) and data.decode(page, "replace").encode(page, "replace") == data
    ]
    if len(possible) > 1:
        from charset_normalizer import from_bytes

        yield from (match.encoding for match in from_bytes(sample, cp_isolation=possible))
    yield from (*possible, "cp1252")


def _evident_encoding(data: bytes) -> tuple[bytes, str]:
    """Return a file's byte-order mark, and the encoding that it or the file's zero bytes show.

    Either is empty if there is none.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return mark, encoding
    # In UTF-16, every other byte of plain ASCII is zero.
    head = data[:_UTF_16_SAMPLE_BYTES]
    if head.count(0) > len(head) / 4:
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return b"", "utf-16-le" if zeros_come_second else "utf-16-be"
    return b"", ""


def decode(data: bytes) -> tuple[str, TextStyle]:
    """Return a file's text, with "\\n" for its line ends, and the style to write it back in."""
    mark, evident = _evident_encoding(data)
    # Latin-1 takes any bytes, so that they survive even if their code page is not found.
    for encoding in filter(None, chain((evident, "utf-8"), _code_pages(data), ("latin-1",))):
        try:
            text = data[len(mark) :].decode(encoding)
            break
        except UnicodeError:
            continue
    ends = [end for end in _LINE_END.findall(text) if end.isascii()] if "\r" in text else ["\n"]
    *rarer_ends, usual_end = sorted(set(ends), key=ends.count)
    style = TextStyle(encoding, mark, usual_end, mixed=text if rarer_ends else "")
    return plain_line_ends(text), style


def encode(text: str, style: TextStyle) -> bytes:
    """Return the bytes of `text` in a style. If line ends were mixed, each line keeps its own."""
    if not style.mixed:
        return style.mark + text.replace("\n", style.line_end).encode(style.encoding)
    # Lines may have moved, so each is known by its text. Equal lines take their old ends in turn.
    parts = _LINE_END.split(style.mixed)  # a line, its end, the next line, and so on
    old_ends: defaultdict[str, deque[str]] = defaultdict(deque)
    for line, end in zip(parts[::2], parts[1::2], strict=False):
        old_ends[line].append(end if end.isascii() else style.line_end)
    *lines, last = text.split("\n")
    ended = (
        line + (old_ends[line].popleft() if old_ends[line] else style.line_end) for line in lines
    )
    return style.mark + ("".join(ended) + last).encode(style.encoding)


def require_size(size: int) -> None:
    """Raise `DeckError` if a deck of so many bytes or characters is over the limit."""
    if size > limits.TEXT_BYTES:
        raise fault(0, f"the deck is larger than the limit of {limits.TEXT_BYTES / 1e6:g} MB")


def read_bytes(path: Path | str) -> bytes:
    """Return a file's bytes, or raise `DeckError` if it is too large to be a deck."""
    with open(path, "rb") as stream:
        data = stream.read(limits.TEXT_BYTES + 1)
    require_size(len(data))
    return data


def read_text(path: Path | str) -> tuple[str, TextStyle]:
    """Read a file, and return what `decode` gives for it."""
    return decode(read_bytes(path))


def save_text(path: Path | str, text: str, style: TextStyle) -> TextStyle:
    """Save atomically and return the style used: UTF-8 if the old encoding lacks a character."""
    if not style.holds(text):
        text = text.encode(errors="replace").decode()
        style = TextStyle("utf-8", b"", style.line_end, style.mixed)
    with replacing(path) as stream:
        stream.write(encode(text, style))
    return style
