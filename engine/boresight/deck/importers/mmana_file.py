"""The sections of MMANA's and MMANA-GAL's .maa files. All lengths are in metres.

Headings are in the user's language, so the sections are told apart by their order and counts.
"""

import re
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from boresight import limits
from boresight.deck.expressions import PLAIN_NUMBER, plain_value
from boresight.problems import Refusal
from boresight.text import decode

_POSITION = re.compile(r"w\s*(\d{1,6})\s*([bce])\s*([-+]?\d{1,6})?")
# Cyrillic letters that look like c, e and b; then the same bytes, read as Western text.
_CYRILLIC_TWINS = str.maketrans("\u0441\u0435\u0432\xf1\xe5\xe2", "cebceb")


class Wire(NamedTuple):
    """A straight wire."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    radius: float  # 0 for an insulator; below 0 for the key of a taper
    code: int  # how it is segmented


class Stack(NamedTuple):
    """An array of copies of the whole antenna."""

    across: int = 1  # copies along y
    up: int = 1  # copies along z
    across_spacing: float = 0.0
    up_spacing: float = 0.0
    mode: int = 0  # 0 centres them in z, 1 builds upwards, 2 downwards


class Position(NamedTuple):
    """The node that a source or a load is at, which the file writes as "w1c" or "w2b3"."""

    wire: int  # counted from 1
    anchor: str  # b for the beginning, c for the centre, e for the end
    offset: int  # in nodes
    text: str


class Source(NamedTuple):
    """A voltage source, with its phase."""

    position: Position
    degrees: float
    volts: float


class Load(NamedTuple):
    """A lumped load, whose `kind` says what its `values` are."""

    position: Position
    kind: int  # 0 for uH, pF and Q; 1 for R and X; 2 for a0, b0, a1, b1 and so on
    values: list[float]


class Grading(NamedTuple):
    """The settings by which MMANA makes segments shorter towards the ends of a wire."""

    finest: float  # DM1: segments a wavelength at the ends of a wire
    coarsest: float  # DM2: segments a wavelength in its middle
    growth: float  # SC: from one segment to the next
    end_segments: int  # EC: how many are of the finest size


class Environment(NamedTuple):
    """The ground, the height above it, the metal, and the settings for SWR and front-to-back."""

    ground: float = 0.0  # 0 free space, 1 perfect, 2 real
    height: float = 0.0
    material: float = 0.0
    reference_ohms: float = 50.0
    rear_azimuth: float = 0.0
    rear_elevation: float = 0.0
    reference_reactance: float = 0.0


class Taper(NamedTuple):
    """A schedule of tubes, for the wires that give its `key`, which is negative, as a radius."""

    key: float
    kind: int  # 0 and 2 are symmetrical; 2 and 3 are graded only at the wire's ends
    tubes: list[tuple[float, float]]  # length and radius


@dataclass(frozen=True)
class MmanaModel:
    """Everything that is read from a file, in MMANA's own terms."""

    title: str
    frequency_mhz: float
    wires: list[Wire]
    stack: Stack
    sources: list[Source]
    loads: list[Load]
    unused_loads: list[str]  # the lines of loads that are switched off
    grading: Grading
    environment: Environment
    tapers: list[Taper]
    comments: list[str]


def _is_data(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith("*")


def recognises(data: bytes) -> bool:
    """Return whether these are the bytes of an MMANA file.

    Its first line of data after the title is a bare number, the frequency, which no deck has.
    """
    _, *lines = decode(data[:4000])[0].split("\n")
    first, second, *_ = [*(line.strip() for line in lines if _is_data(line)), "", ""]
    headed = any(line.startswith("*") for line in lines[:3])
    counted = re.fullmatch(r"\d+\s*(,.*)?", second)
    return bool(re.fullmatch(r"[-+\d.,eE]+", first) and (headed or counted))


class _Rows:
    """The lines of data, taken one by one."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = deque((n, line) for n, line in enumerate(lines, 2) if _is_data(line))
        self._number, self._what = 1, ""

    def refusal(self, why: str) -> Refusal:
        return Refusal(f"line {self._number}, which should hold {self._what}, {why}")

    def next_starts(self, mark: str) -> bool:
        return bool(self._lines) and self._lines[0][1].lstrip().startswith(mark)

    def line(self, what: str) -> str:
        if not self._lines:
            raise Refusal(f"it is cut short, and ends before {what}")
        self._what, (self._number, line) = what, self._lines.popleft()
        return line

    def fields(self, what: str) -> list[str]:
        return [field.strip() for field in self.line(what).strip(", \t").split(",")]

    def parsed(self, fields: list[str], least: int, most: int = 100) -> list[float]:
        if not least <= len(fields) <= most:
            raise self.refusal(f"has {len(fields)} numbers")
        for field in fields:
            if not PLAIN_NUMBER.fullmatch(field) or abs(plain_value(field)) > limits.MAGNITUDE:
                raise self.refusal(f"has {field[:20]!r} for a number")
        return [plain_value(field) for field in fields]

    def numbers(self, what: str, least: int, most: int = 100) -> list[float]:
        return self.parsed(self.fields(what), least, most)

    def whole(self, value: float, least: int = 0, most: int = limits.SEGMENTS) -> int:
        if value % 1 or not least <= value <= most:
            raise self.refusal(f"has {value:g} for a whole number from {least:,} to {most:,}")
        return int(value)

    def positioned(self, what: str, least: int) -> tuple[Position, list[float]]:
        text, *fields = self.fields(what)
        if not (found := _POSITION.fullmatch(text.lower().translate(_CYRILLIC_TWINS))):
            raise self.refusal(f"has {text[:20]!r} for a position such as w1c")
        position = Position(int(found[1]), found[2], int(found[3] or 0), found[0])
        return position, self.parsed(fields, least)


def read(data: bytes) -> MmanaModel:
    """Return the model in a file, or raise `Refusal` if the file is damaged."""
    title, *lines = decode(data)[0].partition("\x1a")[0].split("\n")
    stop = next((i for i, line in enumerate(lines) if line.lstrip().startswith("###")), len(lines))
    rows = _Rows(lines[:stop])
    (frequency,) = rows.numbers("the frequency", 1, 1)
    count, *stack = rows.numbers("the number of wires", 1, 7)
    stacked = _stack(rows, stack)
    wires = [_wire(rows) for _ in range(rows.whole(count))]
    count, *_ = rows.numbers("the number of sources", 1, 2)
    sources = [_source(rows) for _ in range(rows.whole(count))]
    count, used, *_ = *rows.numbers("the number of loads", 1, 2), 1
    loads = [_load(rows) for _ in range(rows.whole(count) if used else 0)]
    unused = [rows.line("a load") for _ in range(0 if used else rows.whole(count))]
    grading = _grading(rows)
    environment = Environment(*rows.numbers("the ground and the material", 1)[:7])
    tapers = _tapers(rows) if rows.next_starts("$$$") else []
    comments = "\n".join(lines[stop + 1 :]).strip().splitlines()
    return MmanaModel(
        title,
        frequency,
        wires,
        stacked,
        sources,
        loads,
        unused,
        grading,
        environment,
        tapers,
        comments,
    )


def _stack(rows: _Rows, values: list[float]) -> Stack:
    if max(values[:2], default=0) <= 1:
        return Stack()
    if len(values) < 4:
        raise rows.refusal("has only part of a stack")
    across, up, across_spacing, up_spacing, mode, *_ = *values, 0
    counts = max(rows.whole(across, 0, 1000), 1), max(rows.whole(up, 0, 1000), 1)
    return Stack(*counts, across_spacing, up_spacing, rows.whole(mode, 0, 2))


def _wire(rows: _Rows) -> Wire:
    *ends, radius, code = rows.numbers("a wire", 8, 8)
    return Wire(tuple(ends[:3]), tuple(ends[3:]), radius, rows.whole(code, -(10**6)))


def _source(rows: _Rows) -> Source:
    position, values = rows.positioned("a source", 1)
    degrees, volts, *_ = *values, 1.0
    return Source(position, degrees, volts)


def _load(rows: _Rows) -> Load:
    position, (kind, *values) = rows.positioned("a load", 3)
    return Load(position, rows.whole(kind, 0, 2), values)


def _grading(rows: _Rows) -> Grading:
    finest, coarsest, growth, end_segments, *_ = *rows.numbers("the segmentation", 3, 5), 1
    if min(finest, coarsest) <= 0:
        raise rows.refusal("needs DM1 and DM2 above 0")
    return Grading(finest, coarsest, growth, rows.whole(end_segments))


def _tapers(rows: _Rows) -> list[Taper]:
    rows.line("the heading of the tapers")
    tapers = []
    (count,) = rows.numbers("the number of tapers", 1, 1)
    for _ in range(rows.whole(count)):
        key, kind, *sizes = rows.numbers("a taper", 2)
        tubes = list(zip(sizes[::2], sizes[1::2], strict=False))
        tapers.append(Taper(key, rows.whole(kind, 0, 3), tubes))
    return tapers
