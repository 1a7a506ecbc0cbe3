"""The records of EZNEC's .ez files. All lengths are in metres.

A file is a header, some rows, a near-field request and a record of zeros, each of 170 bytes, and
then optional blocks. Row k holds the k-th medium, wire, source, load and line side by side.
"""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from boresight import limits
from boresight.problems import Refusal
from boresight.text import decode

_RECORD = 170
_SIGNATURE = struct.pack("<h", 1304)
_VERSIONS = (31, 45, 46, 47, 48, 49, 50)
_BLOCK_HEAD = "hiB"  # type, length with this head, revision

# The types of block.
_SWEEP, _INSULATION, _WIRE_LOSS, _LINE_LOSS, _TRANSFORMERS, _Y_NETWORKS = range(11, 17)
_L_NETWORKS, _VIRTUAL, _PLANE_WAVE, _WRITER, _ENGINE = 17, 18, 31, 101, 102
_REVISIONS = {_L_NETWORKS: (2,), _WRITER: (1, 2), _ENGINE: (2,)} | dict.fromkeys(
    (_SWEEP, _INSULATION, _WIRE_LOSS, _LINE_LOSS, _TRANSFORMERS, _VIRTUAL, _PLANE_WAVE), (1,)
)

SHORTED_STUB, OPEN_STUB = -1, -2  # in place of a wire's number


class _InHeader:
    """The byte at which each field of the header starts."""

    ROW_COUNT, MEDIUM_COUNT, BOUNDARY, FREQUENCY = 0, 2, 4, 5
    CUT_KIND, CUT_ANGLE, CUT_STEP, CUT_RANGE, CUT_SPAN = 9, 10, 14, 66, 72
    TITLE = slice(18, 48)
    WIRE_COUNT, SOURCE_COUNT, LOAD_COUNT, LINE_COUNT = 48, 50, 52, 120
    GROUND, RADIAL_COUNT, GROUND_METHOD, EXTENDED_GROUND = 54, 55, 123, 162
    SIGNATURE, UNITS, VERSION, OPTIONS, UNUSED = 63, 65, 114, 140, 160
    OLD_LOAD_KIND, LOAD_KIND, L_NETWORK_KIND = 80, 117, 89
    METAL, OTHER_REFERENCE, PLOT_KIND, STEP_IN_3D = 98, 110, 122, 136
    TRANSFORMER_COUNT, Y_NETWORK_COUNT, L_NETWORK_COUNT, VIRTUAL_COUNT = 152, 154, 156, 158


class _InRow:
    """The byte at which each field of a row starts."""

    MEDIUM, WIRE, SOURCE, SOURCE_KIND = 0, 16, 48, 62
    LOAD, LOAD_OHMS, LOAD_NUMERATOR, LOAD_DENOMINATOR = 63, 69, 77, 101
    LINE_FIRST_END, LINE_SECOND_END, LINE_VALUES = 125, 131, 137
    LOAD_CONNECTION, LOAD_CIRCUIT, LOAD_PARTS, UNUSED = 149, 150, 151, 167


class Position(NamedTuple):
    """A place on a wire, as a percentage of the way from its first end."""

    wire: int  # counted from 1
    percent: float


class Medium(NamedTuple):
    """A soil: its S/m and relative permittivity, and for a second soil its edge and height."""

    conductivity: float
    permittivity: float
    boundary: float
    height: float


class Insulation(NamedTuple):
    """The coat on a wire."""

    permittivity: float
    thickness: float
    loss_tangent: float


class Metal(NamedTuple):
    """What a wire is made of. The permeability is relative."""

    resistivity: float  # ohm metres; 0 is lossless
    permeability: float


class Wire(NamedTuple):
    """A straight wire in equal segments."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    diameter: float
    gauge: int  # AWG, or -1
    segments: int
    metal: Metal
    insulation: Insulation | None


class Source(NamedTuple):
    """A source, with its size in RMS volts or amperes, and its phase."""

    position: Position
    rms: float
    degrees: float
    kind: str  # V or I; W or J if it is split


class Circuit(NamedTuple):
    """A lumped impedance."""

    kind: str  # Z fixed, L Laplace, or S series, P parallel, T trap
    values: tuple[float, ...]  # R and X; a0, b0, a1, b1 and so on; or R, L, C and the MHz of R


class Load(NamedTuple):
    """An impedance in series with a wire."""

    position: Position
    circuit: Circuit


class Line(NamedTuple):
    """A transmission line, or a stub if one end has `SHORTED_STUB` or `OPEN_STUB` for its wire."""

    ends: tuple[Position, Position]
    impedance: float  # negative if it is reversed
    length: float  # 0 for the straight distance, and negative for degrees
    velocity_factor: float
    loss: float  # dB/m
    loss_mhz: float


class Transformer(NamedTuple):
    """A transformer, given by the ohms that it matches at each of its two ends."""

    ends: tuple[Position, Position]
    impedances: tuple[float, ...]


class LNetwork(NamedTuple):
    """A matching network of one series branch and one shunt branch."""

    ends: tuple[Position, Position]
    series: Circuit
    shunt: Circuit  # across the second end


class Plot(NamedTuple):
    """The pattern that the model was set to plot. Angles are in degrees."""

    kind: str  # A azimuth, E elevation, 3 three dimensions
    angle: float  # the cut's fixed elevation or azimuth
    step: float
    span: tuple[float, ...] | None  # the first and last angles of a partial cut


@dataclass(frozen=True)
class EznecModel:
    """Everything that is read from a file, in EZNEC's own terms."""

    title: str
    frequency_mhz: float
    units: str  # M metres, L millimetres, F feet, I inches, W wavelengths
    ground: str  # F free, P perfect, or a real one's method: H Sommerfeld, R reflection, M MININEC
    media: list[Medium]
    radial_boundary: bool
    wires: list[Wire]
    sources: list[Source]
    loads: list[Load]
    lines: list[Line]
    transformers: list[Transformer]
    l_networks: list[LNetwork]
    virtual_wire: int  # the number of the wire whose segments are only circuit nodes, or 0
    plot: Plot
    sweep: tuple[float, ...]  # start, stop and step in MHz, if there is one
    other_reference_ohms: float
    for_nec5: bool
    extended_ground: bool  # NEC-4's other Sommerfeld ground


class _Bytes:
    """A record or a block. Reading past its end, or reading a NaN or an infinity, is refused."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self._name, self._next = data, name, 0

    def read(self, layout: str, offset: int | None = None) -> tuple[Any, ...]:
        """Return the values of a `struct` layout at an offset, or else after those last read."""
        offset = self._next if offset is None else offset
        self._next = offset + struct.calcsize("<" + layout)
        if self._next > len(self.data):
            raise Refusal(f"{self._name} is cut short")
        values = struct.unpack_from("<" + layout, self.data, offset)
        if not all(math.isfinite(value) for value in values):
            raise Refusal(f"{self._name} is damaged: it holds a value that is not a number")
        return values

    def one(self, layout: str, offset: int | None = None) -> Any:
        return self.read(layout, offset)[0]

    def rows(self, layout: str, count: int) -> list[tuple[Any, ...]]:
        if count < 0:
            raise Refusal(f"{self._name} is damaged: it has a count below 0")
        return [self.read(layout) for _ in range(count)]

    def letter(self, offset: int | None, known: str, what: str) -> str:
        letter = chr(self.one("B", offset))
        if letter not in known:
            raise Refusal(f"{self._name} has an unknown {what}, {letter!r}")
        return letter

    def position(self, offset: int) -> Position:
        return Position(*self.read("hf", offset))


def recognises(data: bytes) -> bool:
    """Return whether these are the bytes of an EZNEC file."""
    return data.startswith(_SIGNATURE, _InHeader.SIGNATURE)


def read(data: bytes) -> EznecModel:
    """Return the model in a file. Raise `Refusal` if it is damaged or cannot be read safely."""
    header = _Bytes(data[:_RECORD], "the header")
    count = _row_count(header)
    if len(data) < _RECORD * (count + 3):
        raise Refusal(
            f"it is cut short, at {len(data):,} of {_RECORD * (count + 3):,} bytes or more"
        )
    records = [data[_RECORD * k : _RECORD * (k + 1)] for k in range(count + 3)]
    rows = [_Bytes(record, f"row {k}") for k, record in enumerate(records[1 : count + 1], 1)]
    if any(records[-1]) or any(any(row.data[_InRow.UNUSED :]) for row in rows):
        raise Refusal("it uses bytes whose meaning is not known, or it is damaged")
    blocks = dict(_blocks(data[_RECORD * (count + 3) :]))
    if _PLANE_WAVE in blocks and blocks[_PLANE_WAVE].one("i"):
        raise Refusal("it has a plane wave, which is not imported")

    def used(offset: int) -> list[_Bytes]:
        if not 0 <= header.one("h", offset) <= count:
            raise Refusal("the header is damaged: it counts more parts than the file has rows")
        return rows[: header.one("h", offset)]

    ground = _ground(header)
    medium_rows = used(_InHeader.MEDIUM_COUNT) if ground not in "FP" else []
    media = [Medium(*row.read("4f", _InRow.MEDIUM)) for row in medium_rows]
    if ground not in "FP" and len(media) not in (1, 2):
        raise Refusal(f"its ground has {len(media)} media, and only one or two can be imported")
    return EznecModel(
        title=decode(header.data[_InHeader.TITLE].replace(b"\0", b" "))[0],
        frequency_mhz=_frequency(header),
        units=header.letter(_InHeader.UNITS, "MLFIW", "unit"),
        ground=ground,
        media=media,
        radial_boundary=len(media) < 2
        or header.letter(_InHeader.BOUNDARY, "RX", "boundary") == "R",
        wires=_wires(used(_InHeader.WIRE_COUNT), header, blocks),
        sources=[_source(row) for row in used(_InHeader.SOURCE_COUNT)],
        loads=[_load(row, header) for row in used(_InHeader.LOAD_COUNT)],
        lines=_lines(used(_InHeader.LINE_COUNT), blocks),
        transformers=_transformers(
            _counted(header, _InHeader.TRANSFORMER_COUNT, blocks, _TRANSFORMERS)
        ),
        l_networks=_l_networks(
            _counted(header, _InHeader.L_NETWORK_COUNT, blocks, _L_NETWORKS), header
        ),
        virtual_wire=_virtual_wire(_counted(header, _InHeader.VIRTUAL_COUNT, blocks, _VIRTUAL)),
        plot=_plot(header),
        sweep=_sweep(blocks.get(_SWEEP)),
        other_reference_ohms=header.one("f", _InHeader.OTHER_REFERENCE),
        for_nec5=_ENGINE in blocks and blocks[_ENGINE].one("i") == 8,
        extended_ground=ground == "H" and header.data.startswith(b"X", _InHeader.EXTENDED_GROUND),
    )


def _row_count(header: _Bytes) -> int:
    """Return the number of rows, after checking that the header is of a kind that is understood."""
    header.one("B", _RECORD - 1)
    if (version := header.one("h", _InHeader.VERSION)) not in _VERSIONS:
        raise Refusal(f"its format is version {version}, and only 31 and 45 to 50 are known")
    if not 0 <= (count := header.one("h", _InHeader.ROW_COUNT)) < 32767:
        raise Refusal("it is damaged, or has 32,767 wires or more")
    unused = header.data[_InHeader.UNUSED : _InHeader.EXTENDED_GROUND]
    unused += header.data[_InHeader.EXTENDED_GROUND + 1 :]
    if any(unused) or header.one("i", _InHeader.OPTIONS) & ~3:
        raise Refusal("its header has options whose meaning is not known")
    if header.one("h", _InHeader.Y_NETWORK_COUNT):
        raise Refusal("it has Y-parameter networks, which are not imported")
    return int(count)


def _blocks(tail: bytes) -> Iterator[tuple[int, _Bytes]]:
    start, head = 0, struct.calcsize("<" + _BLOCK_HEAD)
    while any(tail[start : start + head]):  # some versions pad the end with zeros
        kind, length, revision = _Bytes(tail, "its last block").read(_BLOCK_HEAD, start)
        if not head <= length <= len(tail) - start:
            raise Refusal(f"block {kind} is cut short or damaged")
        if kind == _Y_NETWORKS:
            raise Refusal("it has Y-parameter networks, which are not imported")
        if kind >= 0 and revision not in _REVISIONS.get(kind, ()):
            raise Refusal(f"it has a block of type {kind}, revision {revision}, which is not known")
        yield kind, _Bytes(tail[start + head : start + length], f"block {kind}")
        start += length
    if any(tail[start:]):
        raise Refusal("its blocks are damaged")


def _counted(header: _Bytes, offset: int, blocks: dict[int, _Bytes], kind: int) -> _Bytes | None:
    """Return the block whose parts the header counts at `offset`, or None if there are none."""
    block = blocks.get(kind)
    count = block.one("i", 0) if block else 0
    if count < header.one("h", offset):
        raise Refusal(f"it is cut short or damaged: block {kind} lacks what the header counts")
    return block if count else None


def _virtual_wire(block: _Bytes | None) -> int:
    """Return the number of the wire of virtual segments, which follows their count, or 0."""
    return int(block.one("i", 4)) if block else 0


def _frequency(header: _Bytes) -> float:
    if not limits.is_frequency(mhz := header.one("f", _InHeader.FREQUENCY)):
        raise Refusal(f"its frequency is {mhz:g} MHz")
    return float(mhz)


def _ground(header: _Bytes) -> str:
    if (kind := header.letter(_InHeader.GROUND, "FPR", "ground")) != "R":
        return kind
    if header.one("h", _InHeader.RADIAL_COUNT):
        raise Refusal("its ground has a screen of radials, which is not imported")
    return header.letter(_InHeader.GROUND_METHOD, "HFM", "method for real ground").replace("F", "R")


def _for_each(blocks: dict[int, _Bytes], kind: int, layout: str, count: int) -> list[Any]:
    """Return a block's entry for each of `count` wires, with None for a wire that has none."""
    block = blocks.get(kind)
    found = block.rows(layout, block.one("i", 0)) if block else []
    return [*found, *[None] * count][:count]


def _wires(rows: list[_Bytes], header: _Bytes, blocks: dict[int, _Bytes]) -> list[Wire]:
    coats = _for_each(blocks, _INSULATION, "3f", len(rows))
    metals = _for_each(blocks, _WIRE_LOSS, "2f", len(rows))
    return [
        Wire(
            row.read("3f", _InRow.WIRE),
            row.read("3f"),
            row.one("f"),
            row.one("h"),
            row.one("h"),
            Metal(*(metal or header.read("2f", _InHeader.METAL))),
            Insulation(*coat) if coat and Insulation(*coat).thickness else None,
        )
        for row, coat, metal in zip(rows, coats, metals, strict=True)
    ]


def _source(row: _Bytes) -> Source:
    position, rms, degrees = row.position(_InRow.SOURCE), row.one("f"), row.one("f")
    return Source(position, rms, degrees, row.letter(_InRow.SOURCE_KIND, "VIWJ", "type of source"))


def _load(row: _Bytes, header: _Bytes) -> Load:
    if row.letter(_InRow.LOAD_CONNECTION, "S\0P", "connection of a load") == "P":
        raise Refusal("it has a load connected in parallel, which is not imported")
    kind = header.letter(_InHeader.LOAD_KIND, "ZRL \0", "type of load")
    if kind in " \0":
        kind = header.letter(_InHeader.OLD_LOAD_KIND, "ZS", "type of load").replace("S", "L")
    if kind == "Z":
        return Load(row.position(_InRow.LOAD), Circuit(kind, row.read("2f", _InRow.LOAD_OHMS)))
    if kind == "R":
        circuit = row.letter(_InRow.LOAD_CIRCUIT, "SPT", "circuit of a load")
        return Load(row.position(_InRow.LOAD), Circuit(circuit, row.read("4f", _InRow.LOAD_PARTS)))
    above, below = row.read("6f", _InRow.LOAD_NUMERATOR), row.read("6f", _InRow.LOAD_DENOMINATOR)
    if not any(below):
        raise Refusal("it has a Laplace load whose denominator is 0")
    pairs = zip(above, below, strict=True)
    return Load(
        row.position(_InRow.LOAD), Circuit(kind, tuple(value for pair in pairs for value in pair))
    )


def _lines(rows: list[_Bytes], blocks: dict[int, _Bytes]) -> list[Line]:
    losses: dict[int, tuple[float, float]] = {}
    if block := blocks.get(_LINE_LOSS):
        count = block.one("i", 0)
        pairs = zip(block.rows("f", count), block.rows("f", count), strict=True)
        losses = {k: (loss, mhz) for k, ((loss,), (mhz,)) in enumerate(pairs)}
    lines = []
    for k, row in enumerate(rows):
        ends = row.position(_InRow.LINE_FIRST_END), row.position(_InRow.LINE_SECOND_END)
        impedance, length, velocity_factor = row.read("3f", _InRow.LINE_VALUES)
        lines.append(Line(ends, impedance, length, velocity_factor, *losses.get(k, (0.0, 0.0))))
    return lines


def _after_first(block: _Bytes, layout: str, count: int) -> list[tuple[Any, ...]]:
    """Read the next array in a block of networks, skipping its first entry, which is never used."""
    block.read(f"{struct.calcsize('<' + layout)}x")
    return block.rows(layout, count)


def _ends(block: _Bytes, count: int) -> list[tuple[Position, Position]]:
    pairs = zip(_after_first(block, "2i", count), _after_first(block, "2f", count), strict=True)
    return [
        (Position(one, at_one), Position(two, at_two)) for (one, two), (at_one, at_two) in pairs
    ]


def _transformers(block: _Bytes | None) -> list[Transformer]:
    if not block:
        return []
    count = block.one("i", 0)
    return list(map(Transformer, _ends(block, count), _after_first(block, "2f", count)))


def _l_networks(block: _Bytes | None, header: _Bytes) -> list[LNetwork]:
    if not block:
        return []
    count = block.one("i", 0)
    ends, fixed = _ends(block, count), _after_first(block, "4f", count)
    if header.letter(_InHeader.L_NETWORK_KIND, "ZR", "type of L network") == "Z":
        branches = [(Circuit("Z", ohms[:2]), Circuit("Z", ohms[2:])) for ohms in fixed]
    elif not block.one("i"):
        raise Refusal("its L networks are given as parts, but it holds none")
    else:
        values = _after_first(block, "8f", count)  # the series and shunt values alternate
        block.read("2x")
        branches = [
            (
                Circuit(block.letter(None, "SPT", "circuit"), own[0::2]),
                Circuit(block.letter(None, "SPT", "circuit"), own[1::2]),
            )
            for own in values
        ]
    return [LNetwork(pair, *own) for pair, own in zip(ends, branches, strict=True)]


def _plot(header: _Bytes) -> Plot:
    kind = header.letter(_InHeader.PLOT_KIND, "AE32", "type of plot")
    if kind == "3":
        return Plot(kind, 0.0, header.one("f", _InHeader.STEP_IN_3D), None)
    if kind == "2":
        kind = header.letter(_InHeader.CUT_KIND, "AE", "type of plot")
    is_partial = header.data.startswith(b"P", _InHeader.CUT_RANGE)
    span = header.read("2f", _InHeader.CUT_SPAN) if is_partial else None
    return Plot(
        kind, header.one("f", _InHeader.CUT_ANGLE), header.one("f", _InHeader.CUT_STEP), span
    )


def _sweep(block: _Bytes | None) -> tuple[float, ...]:
    """Return the sweep's start, stop and step in MHz, or nothing.

    The sweep only goes into a comment, so one that makes no sense is dropped rather than refused.
    """
    if not block or len(block.data) < 30:
        return ()
    start, stop, step = struct.unpack_from("<3f", block.data, 18)
    return (start, stop, step) if 0 < start < stop < 1e9 and (stop - start) / 1e4 < step else ()
