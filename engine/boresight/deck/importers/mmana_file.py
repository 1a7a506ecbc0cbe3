"""The sections of MMANA's and MMANA-GAL's .maa files. All lengths are in metres.

Headings are in the user's language, so the sections are told apart by their order and counts.
After the title come the frequency, the wires, the sources, the loads, the segmentation, and the
ground and material. A line of "$$$" may then start the tapers, and one of "###" the comments.
"""

import re
from collections import deque
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from boresight import limits
from boresight.deck.expressions import PLAIN_NUMBER, plain_value
from boresight.problems import Refusal
from boresight.text import decode

_POSITION = re.compile(r"w\s*(?P<wire>\d{1,6})\s*(?P<anchor>[bce])\s*(?P<offset>[-+]?\d{1,6})?")
# Cyrillic letters that look like c, e and b; then the same bytes, read as Western text.
_CYRILLIC_TWINS = str.maketrans("\u0441\u0435\u0432\xf1\xe5\xe2", "cebceb")
_DOS_END_OF_FILE = "\x1a"
_RECOGNISED_BYTES = 4000  # the start of a file, which is enough to recognise it by
_MOST_QUOTED = 20  # characters of a bad field that a message repeats
_MOST_COPIES = 1000  # along each side of a stack


class Ground(IntEnum):
    """The types of ground, by their numbers in the file."""

    FREE_SPACE = 0
    PERFECT = 1
    REAL = 2


class LoadKind(IntEnum):
    """The types of load, by their numbers in the file, with the values that each has."""

    LC = 0  # uH, pF and Q
    IMPEDANCE = 1  # R and X
    LAPLACE = 2  # a0, b0, a1, b1 and so on


class StackMode(IntEnum):
    """Where the copies in a stack go, from the height of the wires as they are given."""

    CENTRED = 0
    UPWARDS = 1
    DOWNWARDS = 2


class Wire(NamedTuple):
    """A straight wire."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    radius: float  # 0 for an insulator; below 0 for the key of a taper
    segmentation: int  # a count of segments if it is above 0, or a code; see `mmana_segments.nodes`


class Stack(NamedTuple):
    """An array of copies of the whole antenna."""

    across: int = 1  # copies along y
    up: int = 1  # copies along z
    across_spacing: float = 0.0
    up_spacing: float = 0.0
    mode: StackMode = StackMode.CENTRED

    @property
    def copies(self) -> int:
        """The number of antennas in all."""
        return self.across * self.up


class Position(NamedTuple):
    """The node that a source or a load is at, which the file writes as "w1c" or "w2b3"."""

    wire: int  # counted from 1
    anchor: str  # b for the beginning, c for the centre, e for the end
    offset: int  # in nodes
    text: str  # such as "w2b3", for messages and comments


class Source(NamedTuple):
    """A voltage source, with its phase."""

    position: Position
    degrees: float
    volts: float


class Load(NamedTuple):
    """A lumped load, whose `kind` says what its `values` are."""

    position: Position
    kind: LoadKind
    values: list[float]


class Grading(NamedTuple):
    """The settings by which MMANA makes segments shorter towards the ends of a wire."""

    finest: float  # DM1: segments a wavelength at the ends of a wire
    coarsest: float  # DM2: segments a wavelength in its middle
    growth: float  # SC: from one segment to the next
    end_segments: int  # EC: how many are of the finest size


class Environment(NamedTuple):
    """The ground, the height above it, the metal, and the settings for SWR and front-to-back."""

    ground: float = 0.0  # a number of `Ground`, unless the file is damaged
    height: float = 0.0  # which is added to every z, except in free space
    material: float = 0.0  # the number of the metal, or 0 for no loss
    reference_ohms: float = 50.0
    rear_azimuth: float = 0.0
    rear_elevation: float = 0.0
    reference_reactance: float = 0.0


class Taper(NamedTuple):
    """A schedule of tubes, for the wires that give its `key`, which is negative, as a radius."""

    key: float
    kind: int  # from 0 to 3
    tubes: list[tuple[float, float]]  # length and radius

    @property
    def is_symmetrical(self) -> bool:
        """Whether the tubes run both ways from the wire's centre, rather than from its start."""
        return self.kind in (0, 2)

    @property
    def grades_only_tips(self) -> bool:
        """Whether segments shorten only at the wire's ends, rather than at those of every tube."""
        return self.kind in (2, 3)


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

    Its first line of data after the title is a bare number, the frequency, which no deck has. To be
    sure, there must also be a heading near the top, or a count of wires next.
    """
    text, _ = decode(data[:_RECOGNISED_BYTES])
    _title, *lines = text.split("\n")
    data_lines = (line.strip() for line in lines if _is_data(line))
    first = next(data_lines, "")
    second = next(data_lines, "")
    has_frequency = re.fullmatch(r"[-+\d.,eE]+", first)
    has_heading = any(line.startswith("*") for line in lines[:3])
    has_wire_count = re.fullmatch(r"\d+\s*(,.*)?", second)
    return bool(has_frequency and (has_heading or has_wire_count))


class _Rows:
    """The lines of data that follow the title, taken one by one.

    A method that takes a line is given `what` it should hold, such as "a wire", for messages.
    """

    def __init__(self, lines: list[str]) -> None:
        numbered = enumerate(lines, start=2)  # the title is line 1
        self._lines = deque((number, line) for number, line in numbered if _is_data(line))
        self._line_number = 1  # of the line last taken
        self._what = ""

    def refusal(self, why: str) -> Refusal:
        """Return the error for a fault in the line last taken."""
        return Refusal(f"line {self._line_number}, which should hold {self._what}, {why}")

    def next_starts_with(self, mark: str) -> bool:
        if not self._lines:
            return False
        _, line = self._lines[0]
        return line.lstrip().startswith(mark)

    def take_line(self, what: str) -> str:
        if not self._lines:
            raise Refusal(f"it is cut short, and ends before {what}")
        self._what = what
        self._line_number, line = self._lines.popleft()
        return line

    def take_numbers(self, what: str, least: int, most: int = 100) -> list[float]:
        """Take a line that has from `least` to `most` numbers."""
        return self._numbers_in(self._take_fields(what), least, most)

    def take_position_and_numbers(self, what: str, least: int) -> tuple[Position, list[float]]:
        """Take a line that has a position, and then at least `least` numbers."""
        text, *fields = self._take_fields(what)
        if not (found := _POSITION.fullmatch(text.lower().translate(_CYRILLIC_TWINS))):
            raise self.refusal(f"has {text[:_MOST_QUOTED]!r} for a position such as w1c")
        offset = int(found["offset"] or 0)
        position = Position(int(found["wire"]), found["anchor"], offset, found.group())
        return position, self._numbers_in(fields, least)

    def whole(self, value: float, least: int = 0, most: int = limits.SEGMENTS) -> int:
        """Return a number of the line last taken, which must be whole and within these bounds."""
        if value % 1 or not least <= value <= most:
            raise self.refusal(f"has {value:g} for a whole number from {least:,} to {most:,}")
        return int(value)

    def _take_fields(self, what: str) -> list[str]:
        return [field.strip() for field in self.take_line(what).strip(", \t").split(",")]

    def _numbers_in(self, fields: list[str], least: int, most: int = 100) -> list[float]:
        if not least <= len(fields) <= most:
            raise self.refusal(f"has {len(fields)} numbers")
        for field in fields:
            if not PLAIN_NUMBER.fullmatch(field) or abs(plain_value(field)) > limits.MAGNITUDE:
                raise self.refusal(f"has {field[:_MOST_QUOTED]!r} for a number")
        return [plain_value(field) for field in fields]


def read(data: bytes) -> MmanaModel:
    """Return the model in a file, or raise `Refusal` if the file is damaged."""
    text, _ = decode(data)
    text, _, _ = text.partition(_DOS_END_OF_FILE)
    title, *lines = text.split("\n")
    data_lines, comments = _split_off_comments(lines)
    rows = _Rows(data_lines)
    (frequency,) = rows.take_numbers("the frequency", least=1, most=1)
    wire_count, *stack_values = rows.take_numbers("the number of wires", least=1, most=7)
    stack = _stack(rows, stack_values)
    wires = [_wire(rows) for _ in range(rows.whole(wire_count))]
    source_count, *_ = rows.take_numbers("the number of sources", least=1, most=2)
    sources = [_source(rows) for _ in range(rows.whole(source_count))]
    loads, unused_loads = _loads(rows)
    grading = _grading(rows)
    values = rows.take_numbers("the ground and the material", least=1)
    environment = Environment(*values[: len(Environment._fields)])
    tapers = _tapers(rows) if rows.next_starts_with("$$$") else []
    return MmanaModel(
        title,
        frequency,
        wires,
        stack,
        sources,
        loads,
        unused_loads,
        grading,
        environment,
        tapers,
        comments,
    )


def _split_off_comments(lines: list[str]) -> tuple[list[str], list[str]]:
    """Return the lines before the one that starts "###", and the comments that follow it."""
    for index, line in enumerate(lines):
        if line.lstrip().startswith("###"):
            return lines[:index], "\n".join(lines[index + 1 :]).strip().splitlines()
    return lines, []


def _stack(rows: _Rows, values: list[float]) -> Stack:
    """Return the stack that the numbers after the count of wires describe, if there are any."""
    counts = values[:2]
    if max(counts, default=0) <= 1:
        return Stack()
    if len(values) < 4:
        raise rows.refusal("has only part of a stack")
    across, up, across_spacing, up_spacing, *optional = values
    mode = optional[0] if optional else StackMode.CENTRED
    return Stack(
        across=max(rows.whole(across, most=_MOST_COPIES), 1),
        up=max(rows.whole(up, most=_MOST_COPIES), 1),
        across_spacing=across_spacing,
        up_spacing=up_spacing,
        mode=StackMode(rows.whole(mode, most=max(StackMode))),
    )


def _wire(rows: _Rows) -> Wire:
    x1, y1, z1, x2, y2, z2, radius, segmentation = rows.take_numbers("a wire", least=8, most=8)
    return Wire((x1, y1, z1), (x2, y2, z2), radius, rows.whole(segmentation, least=-(10**6)))


def _source(rows: _Rows) -> Source:
    position, (degrees, *optional) = rows.take_position_and_numbers("a source", least=1)
    volts = optional[0] if optional else 1.0
    return Source(position, degrees, volts)


def _loads(rows: _Rows) -> tuple[list[Load], list[str]]:
    """Return the loads that are in use, and the lines of those that are not.

    A 0 after their count switches them all off. They are then kept unread, since they may name
    wires that do not exist.
    """
    count, *optional = rows.take_numbers("the number of loads", least=1, most=2)
    switched_on = optional[0] if optional else True
    if switched_on:
        return [_load(rows) for _ in range(rows.whole(count))], []
    return [], [rows.take_line("a load") for _ in range(rows.whole(count))]


def _load(rows: _Rows) -> Load:
    position, (kind, *values) = rows.take_position_and_numbers("a load", least=3)
    return Load(position, LoadKind(rows.whole(kind, most=max(LoadKind))), values)


def _grading(rows: _Rows) -> Grading:
    finest, coarsest, growth, *optional = rows.take_numbers("the segmentation", least=3, most=5)
    end_segments = optional[0] if optional else 1
    if min(finest, coarsest) <= 0:
        raise rows.refusal("needs DM1 and DM2 above 0")
    return Grading(finest, coarsest, growth, rows.whole(end_segments))


def _tapers(rows: _Rows) -> list[Taper]:
    """Read the tapers. Each has a key, a type, and then a length and a radius for each tube."""
    rows.take_line("the heading of the tapers")
    tapers = []
    (count,) = rows.take_numbers("the number of tapers", least=1, most=1)
    for _ in range(rows.whole(count)):
        key, kind, *sizes = rows.take_numbers("a taper", least=2)
        lengths, radii = sizes[::2], sizes[1::2]
        tubes = list(zip(lengths, radii, strict=False))
        tapers.append(Taper(key, rows.whole(kind, most=3), tubes))
    return tapers
