"""Reading the records of EZNEC's .ez files.

A file is a header, some rows, a near-field request and a record of zeros, each of 170 bytes, and
then optional blocks. Row k holds the k-th medium, wire, source, load and line side by side.
Each block has a type, and holds what later versions added, such as insulation or transformers.

Numbers are little-endian. Their layouts are written as for `struct`: B is a byte, h and i are
integers of 16 and 32 bits, f is a single-precision float, and x is a byte that is skipped.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any

from boresight import limits
from boresight.deck.importers.eznec_model import (
    EznecModel,
    FixedImpedance,
    Ground,
    Insulation,
    Laplace,
    Line,
    LNetwork,
    Load,
    Medium,
    Metal,
    Plot,
    PlotKind,
    Position,
    Rlc,
    RlcKind,
    Source,
    SourceKind,
    Sweep,
    Transformer,
    Wire,
)
from boresight.problems import Refusal
from boresight.text import decode

_RECORD_BYTES = 170
_OTHER_RECORDS = 3  # besides the rows: the header, the near-field request and the zeros
_SIGNATURE = struct.pack("<h", 1304)
_VERSIONS = (31, 45, 46, 47, 48, 49, 50)
_BLOCK_HEAD = "hiB"  # type, length with this head, revision
_TOO_MANY_ROWS = 32767  # the greatest count that fits the header, so it may stand for more
_HARMLESS_OPTIONS = 0b11  # the bits of the header's options that are known to change no answer
_NEC5_ENGINE = 8  # in the block that names the calculating engine
_SWEEP_OFFSET = 18  # of the start, stop and step within their block

# The types of block.
_SWEEP, _INSULATION, _WIRE_LOSS, _LINE_LOSS, _TRANSFORMERS, _Y_NETWORKS = range(11, 17)
_L_NETWORKS, _VIRTUAL, _PLANE_WAVE, _WRITER, _ENGINE = 17, 18, 31, 101, 102
# The revisions of each type that are understood.
_REVISIONS = {_L_NETWORKS: (2,), _WRITER: (1, 2), _ENGINE: (2,)} | dict.fromkeys(
    (_SWEEP, _INSULATION, _WIRE_LOSS, _LINE_LOSS, _TRANSFORMERS, _VIRTUAL, _PLANE_WAVE), (1,)
)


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


class _Reader:
    """Reads values from a record or a block, which messages call by `name`.

    Reading past its end, or reading a NaN or an infinity, is refused.
    """

    def __init__(self, data: bytes, name: str) -> None:
        self.data = data
        self._name = name
        self._next = 0  # the offset that follows what was last read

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

    def value(self, layout: str, offset: int | None = None) -> Any:
        """Return the value of a layout that holds just one."""
        return self.read(layout, offset)[0]

    def array(self, layout: str, count: int) -> list[tuple[Any, ...]]:
        """Return the next `count` entries, each of which has this layout."""
        if count < 0:
            raise Refusal(f"{self._name} is damaged: it has a count below 0")
        return [self.read(layout) for _ in range(count)]

    def letter(self, offset: int | None, known: str, what: str) -> str:
        """Return a byte as a letter. One that is not in `known` is refused as an unknown `what`."""
        letter = chr(self.value("B", offset))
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
    header = _Reader(data[:_RECORD_BYTES], "the header")
    row_count = _row_count(header)
    blocks_start = _RECORD_BYTES * (row_count + _OTHER_RECORDS)
    if len(data) < blocks_start:
        raise Refusal(f"it is cut short, at {len(data):,} of {blocks_start:,} bytes or more")
    records = [data[at : at + _RECORD_BYTES] for at in range(0, blocks_start, _RECORD_BYTES)]
    _header, *row_records, _near_field, zeros = records
    rows = [_Reader(record, f"row {k}") for k, record in enumerate(row_records, 1)]
    if any(zeros) or any(any(row.data[_InRow.UNUSED :]) for row in rows):
        raise Refusal("it uses bytes whose meaning is not known, or it is damaged")
    blocks = dict(_blocks(data[blocks_start:]))
    if _PLANE_WAVE in blocks and blocks[_PLANE_WAVE].value("i"):
        raise Refusal("it has a plane wave, which is not imported")

    def rows_counted_at(offset: int) -> list[_Reader]:
        """Return the rows that hold a kind of part, given where the header counts that kind."""
        count = header.value("h", offset)
        if not 0 <= count <= row_count:
            raise Refusal("the header is damaged: it counts more parts than the file has rows")
        return rows[:count]

    ground = _ground(header)
    media = []
    if ground not in (Ground.FREE_SPACE, Ground.PERFECT):
        medium_rows = rows_counted_at(_InHeader.MEDIUM_COUNT)
        media = [Medium(*row.read("4f", _InRow.MEDIUM)) for row in medium_rows]
        if len(media) not in (1, 2):
            raise Refusal(f"its ground has {len(media)} media, and only one or two can be imported")
    marked_extended = header.data.startswith(b"X", _InHeader.EXTENDED_GROUND)
    title, _ = decode(header.data[_InHeader.TITLE].replace(b"\0", b" "))
    return EznecModel(
        title=title,
        frequency_mhz=_frequency(header),
        units=header.letter(_InHeader.UNITS, "MLFIW", "unit"),
        ground=ground,
        media=media,
        radial_boundary=len(media) < 2 or _is_boundary_radial(header),
        wires=_wires(rows_counted_at(_InHeader.WIRE_COUNT), header, blocks),
        sources=[_source(row) for row in rows_counted_at(_InHeader.SOURCE_COUNT)],
        loads=[_load(row, header) for row in rows_counted_at(_InHeader.LOAD_COUNT)],
        lines=_lines(rows_counted_at(_InHeader.LINE_COUNT), blocks),
        transformers=_transformers(
            _counted_block(header, _InHeader.TRANSFORMER_COUNT, blocks, _TRANSFORMERS)
        ),
        l_networks=_l_networks(
            _counted_block(header, _InHeader.L_NETWORK_COUNT, blocks, _L_NETWORKS), header
        ),
        virtual_wire=_virtual_wire(
            _counted_block(header, _InHeader.VIRTUAL_COUNT, blocks, _VIRTUAL)
        ),
        plot=_plot(header),
        sweep=_sweep(blocks.get(_SWEEP)),
        other_reference_ohms=header.value("f", _InHeader.OTHER_REFERENCE),
        for_nec5=_ENGINE in blocks and blocks[_ENGINE].value("i") == _NEC5_ENGINE,
        extended_ground=ground == Ground.SOMMERFELD and marked_extended,
    )


def _row_count(header: _Reader) -> int:
    """Return the number of rows, after checking that the header is of a kind that is understood."""
    header.value("B", _RECORD_BYTES - 1)  # reading its last byte refuses a header that is cut short
    if (version := header.value("h", _InHeader.VERSION)) not in _VERSIONS:
        raise Refusal(f"its format is version {version}, and only 31 and 45 to 50 are known")
    if not 0 <= (count := header.value("h", _InHeader.ROW_COUNT)) < _TOO_MANY_ROWS:
        raise Refusal("it is damaged, or has 32,767 wires or more")
    unused = header.data[_InHeader.UNUSED : _InHeader.EXTENDED_GROUND]
    unused += header.data[_InHeader.EXTENDED_GROUND + 1 :]
    if any(unused) or header.value("i", _InHeader.OPTIONS) & ~_HARMLESS_OPTIONS:
        raise Refusal("its header has options whose meaning is not known")
    if header.value("h", _InHeader.Y_NETWORK_COUNT):
        raise Refusal("it has Y-parameter networks, which are not imported")
    return int(count)


def _blocks(tail: bytes) -> Iterator[tuple[int, _Reader]]:
    """Yield the type and the body of each block in the bytes that follow the records.

    A block of an unknown type may change the answer, so it is refused, unless its type is negative.
    """
    start = 0
    head_bytes = struct.calcsize("<" + _BLOCK_HEAD)
    while any(tail[start : start + head_bytes]):  # some versions pad the end with zeros
        kind, length, revision = _Reader(tail, "its last block").read(_BLOCK_HEAD, start)
        if not head_bytes <= length <= len(tail) - start:
            raise Refusal(f"block {kind} is cut short or damaged")
        if kind == _Y_NETWORKS:
            raise Refusal("it has Y-parameter networks, which are not imported")
        if kind >= 0 and revision not in _REVISIONS.get(kind, ()):
            raise Refusal(f"it has a block of type {kind}, revision {revision}, which is not known")
        yield kind, _Reader(tail[start + head_bytes : start + length], f"block {kind}")
        start += length
    if any(tail[start:]):
        raise Refusal("its blocks are damaged")


def _counted_block(
    header: _Reader, offset: int, blocks: dict[int, _Reader], kind: int
) -> _Reader | None:
    """Return the block whose parts the header counts at `offset`, or None if there are none.

    Such a block starts with its own count, which must not be less than the header's.
    """
    block = blocks.get(kind)
    count = block.value("i", 0) if block else 0
    if count < header.value("h", offset):
        raise Refusal(f"it is cut short or damaged: block {kind} lacks what the header counts")
    return block if count else None


def _virtual_wire(block: _Reader | None) -> int:
    """Return the number of the wire of virtual segments, which follows their count, or 0."""
    return int(block.value("i", 4)) if block else 0


def _frequency(header: _Reader) -> float:
    if not limits.is_frequency(mhz := header.value("f", _InHeader.FREQUENCY)):
        raise Refusal(f"its frequency is {mhz:g} MHz")
    return float(mhz)


def _ground(header: _Reader) -> Ground:
    """Return the ground. The header has F for free space, P for perfect, or R for a real one."""
    if (kind := header.letter(_InHeader.GROUND, "FPR", "ground")) != "R":
        return Ground(kind)
    if header.value("h", _InHeader.RADIAL_COUNT):
        raise Refusal("its ground has a screen of radials, which is not imported")
    methods = {"H": Ground.SOMMERFELD, "F": Ground.REFLECTION, "M": Ground.MININEC}
    return methods[header.letter(_InHeader.GROUND_METHOD, "HFM", "method for real ground")]


def _is_boundary_radial(header: _Reader) -> bool:
    """Return whether two media meet on a circle (R), rather than at a value of x (X)."""
    return header.letter(_InHeader.BOUNDARY, "RX", "boundary") == "R"


def _entries_for_wires(blocks: dict[int, _Reader], kind: int, layout: str, count: int) -> list[Any]:
    """Return a block's entry for each of `count` wires, with None for a wire that has none."""
    block = blocks.get(kind)
    found = block.array(layout, block.value("i", 0)) if block else []
    return [found[k] if k < len(found) else None for k in range(count)]


def _wires(rows: list[_Reader], header: _Reader, blocks: dict[int, _Reader]) -> list[Wire]:
    """Return the wires. A wire with no metal of its own in the blocks has that of the header."""
    coats = _entries_for_wires(blocks, _INSULATION, "3f", len(rows))
    metals = _entries_for_wires(blocks, _WIRE_LOSS, "2f", len(rows))
    wires = []
    for row, coat_values, metal_values in zip(rows, coats, metals, strict=True):
        start = row.read("3f", _InRow.WIRE)
        end = row.read("3f")
        diameter, gauge, segments = row.read("fhh")
        metal = Metal(*(metal_values or header.read("2f", _InHeader.METAL)))
        coat = Insulation(*coat_values) if coat_values else None
        insulation = coat if coat and coat.thickness else None
        wires.append(Wire(start, end, diameter, gauge, segments, metal, insulation))
    return wires


def _source(row: _Reader) -> Source:
    position = row.position(_InRow.SOURCE)
    rms, degrees = row.read("2f")
    kind = SourceKind(row.letter(_InRow.SOURCE_KIND, "VIWJ", "type of source"))
    return Source(position, rms, degrees, kind)


def _load(row: _Reader, header: _Reader) -> Load:
    """Return a row's load. The header gives one type for all the loads of a file.

    That is Z for a fixed impedance, R for an RLC circuit, or L for a Laplace ratio. Files from DOS
    leave it blank, and have Z, or S for Laplace, in another field.
    """
    if row.letter(_InRow.LOAD_CONNECTION, "S\0P", "connection of a load") == "P":
        raise Refusal("it has a load connected in parallel, which is not imported")
    kind = header.letter(_InHeader.LOAD_KIND, "ZRL \0", "type of load")
    if kind in " \0":
        kind = header.letter(_InHeader.OLD_LOAD_KIND, "ZS", "type of load")
    if kind == "Z":
        return Load(row.position(_InRow.LOAD), FixedImpedance(*row.read("2f", _InRow.LOAD_OHMS)))
    if kind == "R":
        circuit = RlcKind(row.letter(_InRow.LOAD_CIRCUIT, "SPT", "circuit of a load"))
        return Load(row.position(_InRow.LOAD), Rlc(circuit, *row.read("4f", _InRow.LOAD_PARTS)))
    numerator = row.read("6f", _InRow.LOAD_NUMERATOR)
    denominator = row.read("6f", _InRow.LOAD_DENOMINATOR)
    if not any(denominator):
        raise Refusal("it has a Laplace load whose denominator is 0")
    return Load(row.position(_InRow.LOAD), Laplace(numerator, denominator))


def _lines(rows: list[_Reader], blocks: dict[int, _Reader]) -> list[Line]:
    """Return the lines. A block may hold all their losses, and then the frequencies of those."""
    losses: dict[int, tuple[float, float]] = {}
    if block := blocks.get(_LINE_LOSS):
        count = block.value("i", 0)
        db_per_metre = [loss for (loss,) in block.array("f", count)]
        frequencies = [mhz for (mhz,) in block.array("f", count)]
        losses = dict(enumerate(zip(db_per_metre, frequencies, strict=True)))
    lines = []
    for k, row in enumerate(rows):
        ends = row.position(_InRow.LINE_FIRST_END), row.position(_InRow.LINE_SECOND_END)
        impedance, length, velocity_factor = row.read("3f", _InRow.LINE_VALUES)
        loss, loss_mhz = losses.get(k, (0.0, 0.0))
        lines.append(Line(ends, impedance, length, velocity_factor, loss, loss_mhz))
    return lines


def _network_array(block: _Reader, layout: str, count: int) -> list[tuple[Any, ...]]:
    """Read the next array in a block of networks, skipping its first entry, which is never used."""
    block.read(f"{struct.calcsize('<' + layout)}x")
    return block.array(layout, count)


def _network_ends(block: _Reader, count: int) -> list[tuple[Position, Position]]:
    """Read where each network's two ends are: an array of wires, and then one of percentages."""
    wires = _network_array(block, "2i", count)
    percents = _network_array(block, "2f", count)
    return [
        (Position(wire_1, percent_1), Position(wire_2, percent_2))
        for (wire_1, wire_2), (percent_1, percent_2) in zip(wires, percents, strict=True)
    ]


def _transformers(block: _Reader | None) -> list[Transformer]:
    if not block:
        return []
    count = block.value("i", 0)
    ends = _network_ends(block, count)
    impedances = _network_array(block, "2f", count)
    return list(map(Transformer, ends, impedances))


def _l_networks(block: _Reader | None, header: _Reader) -> list[LNetwork]:
    """Return the L networks, which the header says are fixed impedances (Z) or RLC circuits (R).

    The block has their ends, then their fixed impedances, then a flag for whether RLC circuits
    follow, and if so the circuits' values and then their letters.
    """
    if not block:
        return []
    count = block.value("i", 0)
    all_ends = _network_ends(block, count)
    impedances = _network_array(block, "4f", count)
    networks = []
    if header.letter(_InHeader.L_NETWORK_KIND, "ZR", "type of L network") == "Z":
        for ends, (series_r, series_x, shunt_r, shunt_x) in zip(all_ends, impedances, strict=True):
            networks.append(
                LNetwork(ends, FixedImpedance(series_r, series_x), FixedImpedance(shunt_r, shunt_x))
            )
        return networks
    if not block.value("i"):
        raise Refusal("its L networks are given as parts, but it holds none")
    all_values = _network_array(block, "8f", count)
    block.read("2x")  # the unused first entry of the array of letters
    for ends, values in zip(all_ends, all_values, strict=True):
        # The series and shunt values alternate.
        series = Rlc(RlcKind(block.letter(None, "SPT", "circuit")), *values[0::2])
        shunt = Rlc(RlcKind(block.letter(None, "SPT", "circuit")), *values[1::2])
        networks.append(LNetwork(ends, series, shunt))
    return networks


def _plot(header: _Reader) -> Plot:
    """Return the plot. The type 2 stands for a cut whose own type is in another field."""
    kind = header.letter(_InHeader.PLOT_KIND, "AE32", "type of plot")
    if kind == PlotKind.THREE_DIMENSIONAL:
        step = header.value("f", _InHeader.STEP_IN_3D)
        return Plot(PlotKind(kind), angle=0.0, step=step, span=None)
    if kind == "2":
        kind = header.letter(_InHeader.CUT_KIND, "AE", "type of plot")
    is_partial = header.data.startswith(b"P", _InHeader.CUT_RANGE)
    span = header.read("2f", _InHeader.CUT_SPAN) if is_partial else None
    angle = header.value("f", _InHeader.CUT_ANGLE)
    step = header.value("f", _InHeader.CUT_STEP)
    return Plot(PlotKind(kind), angle, step, span)


def _sweep(block: _Reader | None) -> Sweep | None:
    """Return the sweep, if there is one.

    The sweep only goes into a comment, so one that makes no sense is dropped rather than refused.
    """
    if not block or len(block.data) < _SWEEP_OFFSET + struct.calcsize("<3f"):
        return None
    start, stop, step = struct.unpack_from("<3f", block.data, _SWEEP_OFFSET)
    rises = 0 < start < stop < 1e9
    has_few_enough_steps = (stop - start) / 10_000 < step
    return Sweep(start, stop, step) if rises and has_few_enough_steps else None
