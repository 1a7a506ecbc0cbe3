"""An EZNEC model as a deck, in its own units."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from boresight import limits
from boresight.deck.card_codes import (
    CircuitType,
    ExcitationType,
    GroundContact,
    GroundType,
    LoadType,
    PatternMode,
)
from boresight.deck.expressions import UNITS, gauge_radius
from boresight.deck.importers import eznec_file
from boresight.deck.importers.draft import Draft, farads, henries, number, phasor
from boresight.deck.importers.eznec_model import (
    OPEN_STUB,
    SHORTED_STUB,
    EznecModel,
    FixedImpedance,
    Ground,
    Laplace,
    Line,
    Load,
    PlotKind,
    Position,
    Rlc,
    RlcKind,
    Source,
    SourceKind,
    Wire,
)
from boresight.geometry.junctions import JOIN_TOLERANCE
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

_XNDA_GAINS = 1000  # asks RP for vertical, horizontal and total power gain
_LIGHT_SPEED = 299.7925  # metres a microsecond, as EZNEC has it
_ROUND_OFF = 1.2e-7  # of the file's single-precision numbers
_UNIT_NAMES = {"M": "m", "L": "mm", "F": "ft", "I": "in", "W": "wavelengths"}
_RLC_TYPES = {
    RlcKind.SERIES: CircuitType.SERIES,
    RlcKind.PARALLEL: CircuitType.PARALLEL,
    RlcKind.TRAP: CircuitType.TRAP,
}
_REAL_GROUND_TYPES = {
    Ground.REFLECTION: GroundType.FRESNEL,
    Ground.SOMMERFELD: GroundType.SOMMERFELD,
    Ground.MININEC: GroundType.MININEC,
}
_STUB_NAMES = {SHORTED_STUB: "shorted stub", OPEN_STUB: "open stub"}
_SHORTED_NODE = 0  # the circuit node on which a shorted stub ends
_WINDING_SHARE = 1 / 500  # of a transformer's impedance, as resistance
_MU_OVER_TWO_PI = 2e-7  # H/m


def translate(data: bytes) -> Draft:
    """Return the deck for the bytes of an .ez file, or raise `Refusal`."""
    return _Translation(eznec_file.read(data)).draft()


def _shortest(value: float) -> str:
    """Return a number in the fewest digits that single precision cannot tell from it."""
    spellings = (number(float(number(value, digits)), 9) for digits in range(3, 10))
    return next(text for text in spellings if abs(float(text) - value) <= _ROUND_OFF * abs(value))


def _equivalent_radius(wire: Wire) -> float:
    """Return the radius of the bare wire that stands for this one, in metres.

    Insulation of permittivity e, out to the radius b, makes a wire of radius a act as one of radius
    a (b / a)^(1 - 1 / e), with an added inductance.
    """
    radius = wire.diameter / 2
    coat = wire.insulation
    if not coat:
        return radius
    return float(radius * (1 + coat.thickness / radius) ** (1 - 1 / coat.permittivity))


def _circuit_fields(circuit: FixedImpedance | Rlc) -> tuple[int, list[float | str]]:
    """Return a circuit's type on LQ, ZS and ZP cards, and the fields that hold its values."""
    if isinstance(circuit, FixedImpedance):
        return CircuitType.IMPEDANCE, [circuit.resistance, circuit.reactance]
    values: list[float | str] = [
        circuit.ohms,
        henries(circuit.inductance),
        farads(circuit.capacitance),
    ]
    if _resistance_varies(circuit):
        values += [0, 0, circuit.mhz]  # the coil and the capacitor have no Q
    return _RLC_TYPES[circuit.kind], values


def _resistance_varies(circuit: Rlc) -> bool:
    return bool(circuit.ohms and circuit.mhz)


def _segment_length(wire: Wire) -> float:
    return math.dist(wire.start, wire.end) / wire.segments


def _is_buried(wire: Wire) -> bool:
    """Return whether a wire goes further below z = 0 than an end that is on the ground could."""
    lowest = min(wire.start[2], wire.end[2])
    return lowest < -JOIN_TOLERANCE * math.dist(wire.start, wire.end) / wire.segments


class _Angles(NamedTuple):
    """Evenly spaced values of theta or of phi, in degrees."""

    first: float
    step: float = 0
    points: int = 1


class _Translation:
    """Writes the cards for one model. Each wire's number becomes its tag.

    EZNEC stores its virtual segments as one more wire. That wire is left out, and its segments
    become the circuit nodes of the same numbers. Where a method takes `what`, that is how messages
    name the part, such as "a load".
    """

    def __init__(self, model: EznecModel) -> None:
        self._model = model
        self._unit = _UNIT_NAMES[model.units]
        self._wavelength = _LIGHT_SPEED / model.frequency_mhz
        self._unit_metres = {"m": 1.0, "wavelengths": self._wavelength, **UNITS}[self._unit]
        self._real_wires = dict(enumerate(model.wires, 1))  # by tag
        virtual_wire = self._real_wires.pop(model.virtual_wire, None)
        virtual_segments = virtual_wire.segments if virtual_wire else 0
        self._unused_nodes = count(virtual_segments + 1)  # for the far ends of open stubs
        self._deck = Draft({"leeson": True, "units": self._unit})

    def draft(self) -> Draft:
        """Return the whole deck, or raise `Refusal`."""
        model, deck = self._model, self._deck
        self._require_valid_wires()
        if model.title.strip():
            deck.comment(model.title)
        deck.comment(f"Imported from EZNEC. The wires are in {self._unit}.")
        self._add_geometry()
        self._add_wire_loads()
        for load in model.loads:
            self._add_load(load)
        for line in model.lines:
            self._add_line(line)
        self._add_networks()
        for source in model.sources:
            self._add_source(source)
        self._add_ground()
        self._add_frequency()
        self._add_plot()
        if model.for_nec5:
            deck.warn(
                "this model was set to run on NEC-5, which feeds the ends of segments; "
                "its sources and loads are at their centres here"
            )
        return deck

    def _require_valid_wires(self) -> None:
        if not self._real_wires:
            raise Refusal("it has no wires")
        limits.require_count(
            sum(wire.segments for wire in self._model.wires), limits.SEGMENTS, "segments"
        )
        for tag, wire in enumerate(self._model.wires, 1):
            if wire.segments < 1 or wire.diameter <= 0:
                raise Refusal(f"wire {tag} has no segments or no diameter")
            if (coat := wire.insulation) and coat.loss_tangent:
                raise Refusal(
                    f"wire {tag} has insulation with a loss tangent, which is not imported"
                )
            if coat and (coat.permittivity < 1 or coat.thickness < 0):
                raise Refusal(
                    f"wire {tag} has insulation of an impossible thickness or permittivity"
                )

    def _length_field(self, metres: float) -> str:
        """Return a length in the file's unit, for a card that GS scales."""
        if abs(metres) > 1e-12 * self._wavelength:
            return _shortest(metres / self._unit_metres)
        return "0"  # so small a value is only round-off

    def _length_with_unit(self, metres: float) -> str:
        """Return a length with its unit named, for a card that takes metres whatever GS says."""
        return self._length_field(metres) + self._unit if self._unit in UNITS else _shortest(metres)

    def _radius_field(self, wire: Wire) -> str:
        """Return a wire's radius for its GW card, as a gauge if that gives the same radius.

        A gauge stands for metres, so it is divided by the unit by which GS will scale it.
        """
        radius = _equivalent_radius(wire)
        gauged = 0 < wire.gauge < 100 and self._unit != "wavelengths"
        if gauged and math.isclose(gauge_radius(str(wire.gauge)), radius, rel_tol=2e-4):
            return f"#{wire.gauge}" + (f"/{self._unit}" if self._unit in UNITS else "")
        return self._length_field(radius)

    def _add_geometry(self) -> None:
        """Add a GW card for each wire in the file's unit, a GS card to scale them, and GE."""
        for tag, wire in self._real_wires.items():
            about = ""
            if coat := wire.insulation:
                about = (
                    f"equivalent radius of {1000 * wire.diameter:.4g} mm wire under "
                    f"{1000 * coat.thickness:.4g} mm of permittivity {coat.permittivity:.4g}"
                )
            ends = map(self._length_field, (*wire.start, *wire.end))
            self._deck.card("GW", tag, wire.segments, *ends, self._radius_field(wire), about=about)
        if self._unit != "m":
            self._deck.card("GS", 0, 0, number(self._unit_metres, 10))
        if self._model.ground == Ground.FREE_SPACE:
            self._deck.card("GE", GroundContact.NO_GROUND)
        elif any(map(_is_buried, self._real_wires.values())):
            self._deck.card("GE", GroundContact.NOT_JOINED)
        else:
            self._deck.card("GE", GroundContact.JOINED)

    def _add_wire_loads(self) -> None:
        """Add LD cards for the wires' resistance, and for the inductance of their insulation.

        An insulated wire is drawn thicker than it is, by a ratio r of the radii. So its
        conductivity is divided by r^2, and it is given back the inductance that the thickening
        took away, which is mu / (2 pi) ln r henries a metre.
        """
        metals: dict[int, tuple[float, ...]] = {}
        coats: dict[int, tuple[float, ...]] = {}
        for tag, wire in self._real_wires.items():
            radius_ratio = _equivalent_radius(wire) / (wire.diameter / 2)
            resistivity, permeability = wire.metal
            if resistivity > 0:
                conductivity = 1 / resistivity / radius_ratio**2
                if permeability in (0, 1):
                    metals[tag] = (conductivity,)
                else:
                    metals[tag] = (conductivity, permeability)
                    self._deck.note("the wires' permeability is read from a field that is inferred")
            if wire.insulation:
                coats[tag] = (0.0, _MU_OVER_TWO_PI * math.log(radius_ratio))  # R and L
        self._load_whole_wires(LoadType.CONDUCTIVITY, metals, "wire loss")
        self._load_whole_wires(LoadType.SERIES_PER_METRE, coats, "insulation")

    def _load_whole_wires(
        self, kind: int, values_by_tag: dict[int, tuple[float, ...]], about: str
    ) -> None:
        """Add an LD card for each tag, or one with tag 0 if every wire has the same values."""
        distinct = set(values_by_tag.values())
        if len(values_by_tag) == len(self._real_wires) and len(distinct) == 1:
            values_by_tag = {0: distinct.pop()}
        for tag, values in values_by_tag.items():
            self._deck.card("LD", kind, tag, 0, 0, *values, about=about)

    def _wire_at(self, position: Position, what: str) -> Wire:
        """Return the wire that a position is on, or raise `Refusal` if it is on none."""
        if not 1 <= position.wire <= len(self._model.wires):
            raise Refusal(f"{what} is on wire {position.wire}, which does not exist")
        if not -0.01 <= position.percent <= 100.01:
            raise Refusal(f"{what} is {position.percent:g}% of the way along its wire")
        return self._model.wires[position.wire - 1]

    def _segment_at(self, position: Position, what: str) -> tuple[int, int]:
        """Return the tag and segment of a position. A virtual segment becomes a circuit node."""
        segments = self._wire_at(position, what).segments
        along = position.percent / 100 * segments  # in segments from the wire's start
        # Taking off the round-off puts a position between two segments on the lower one.
        segment = min(max(math.ceil(along * (1 - _ROUND_OFF)), 1), segments)
        nearest_node = round(along)
        if 0 < nearest_node < segments and math.isclose(along, nearest_node, rel_tol=_ROUND_OFF):
            self._deck.note(
                f"{what} lies between two segments of wire {position.wire}; "
                f"it is put on the lower, {segment}, as EZNEC is thought to do"
            )
        tag = position.wire if position.wire in self._real_wires else CIRCUIT_TAG
        return tag, segment

    def _network_places(self, ends: tuple[Position, Position], what: str) -> list[int]:
        """Return the four fields of a network's card that say where it is connected."""
        fields: list[int] = []
        for end in ends:
            if end.wire == SHORTED_STUB:
                fields += CIRCUIT_TAG, _SHORTED_NODE
            elif end.wire == OPEN_STUB:
                fields += CIRCUIT_TAG, next(self._unused_nodes)
            else:
                fields += self._segment_at(end, what)
        return fields

    def _add_load(self, load: Load) -> None:
        """Add a load as an LD card where that can express it, and otherwise as LP or LQ."""
        tag, segment = self._segment_at(load.position, "a load")
        place = (tag, segment, segment)
        circuit = load.circuit
        if tag == CIRCUIT_TAG:
            self._deck.warn(
                "a load in series with a virtual segment has no effect, and is left out"
            )
        elif isinstance(circuit, Laplace):
            terms = np.column_stack([circuit.numerator, circuit.denominator])  # a row a power of s
            highest_power = np.flatnonzero(terms.any(axis=1))[-1]
            coefficients = terms[: highest_power + 1].ravel().tolist()
            self._deck.card("LP", 0, *place, *map(_shortest, coefficients))
        elif isinstance(circuit, FixedImpedance):
            resistance, reactance = circuit
            self._deck.card("LD", LoadType.IMPEDANCE, *place, resistance, reactance)
        else:
            kind, values = _circuit_fields(circuit)  # LD numbers series and parallel as LQ does
            needs_lq = circuit.kind == RlcKind.TRAP or _resistance_varies(circuit)
            self._deck.card("LQ" if needs_lq else "LD", kind, *place, *values)

    def _add_line(self, line: Line) -> None:
        """Add a line as a TL card, or as CL if it has loss or a velocity factor."""
        places = self._network_places(line.ends, "a line")
        length = line.length
        factor = line.velocity_factor
        about = _STUB_NAMES.get(min(end.wire for end in line.ends), "")
        if length < 0:
            # The length is in degrees, so the velocity factor matters only for a lossy line, whose
            # loss depends on its length in metres.
            degrees = -length
            factor = factor if line.loss and 0 < factor <= 1 else 1.0
            about = f"{about} of {degrees:g} degrees" if about else f"{degrees:g} degrees"
            length = degrees * (self._wavelength * factor / 360)
        if not 0 < factor <= 1:
            raise Refusal(f"a line has a velocity factor of {factor:g}")
        fields = (*places, line.impedance, self._length_with_unit(length) if length else 0)
        if line.loss:
            mhz = line.loss_mhz if line.loss_mhz > 0 else self._model.frequency_mhz
            about = f"{about} {100 * line.loss:.4g} dB per 100 m at {mhz:g} MHz"
            loss_at_1_mhz = line.loss / math.sqrt(mhz)
            self._deck.card("CL", *fields, factor, loss_at_1_mhz, about=about)
            self._deck.note("a lossy line's complex impedance follows a rule that is inferred")
        elif factor != 1:
            self._deck.card("CL", *fields, factor, about=about)
        else:
            self._deck.card("TL", *fields, about=about)

    def _add_networks(self) -> None:
        """Add each transformer as an XF card, and each L network as a ZS and a ZP card."""
        deck = self._deck
        for ends, (ohms_1, ohms_2) in self._model.transformers:
            places = self._network_places(ends, "a transformer")
            deck.card("XF", *places, ohms_1, ohms_2, abs(ohms_1) * _WINDING_SHARE)
            deck.note(
                "transformers, and their small resistance, are read by a rule that is inferred"
            )
        for ends, series, shunt in self._model.l_networks:
            places = self._network_places(ends, "an L network")
            kind, values = _circuit_fields(series)
            deck.card("ZS", *places, kind, *values, about="L network")
            _, _, second_tag, second_segment = places
            kind, values = _circuit_fields(shunt)
            deck.card("ZP", second_tag, second_segment, 0, 0, kind, *values)

    def _add_source(self, source: Source) -> None:
        """Add a source's EX card, which takes peak values where EZNEC has RMS."""
        is_voltage = source.kind in (SourceKind.VOLTAGE, SourceKind.SPLIT_VOLTAGE)
        about = f"{source.rms:g} {'V' if is_voltage else 'A'} RMS at {source.degrees:g} degrees"
        place: tuple[int, int | str]
        if source.kind in (SourceKind.SPLIT_VOLTAGE, SourceKind.SPLIT_CURRENT):
            place = self._split_source_place(source.position)
            about += ", split"
        else:
            place = self._segment_at(source.position, "a source")
        kind = ExcitationType.VOLTAGE if is_voltage else ExcitationType.CURRENT
        peak = phasor(source.rms * math.sqrt(2), source.degrees)
        self._deck.card("EX", kind, *place, 0, *peak, about=about)

    def _split_source_place(self, position: Position) -> tuple[int, str]:
        """Return the tag and segment end for a split source, where just two segments must meet.

        A card writes the end of segment 4 as "4e", and the beginning of the wire as "1b".
        """
        wire = self._wire_at(position, "a split source")
        where = f"on wire {position.wire}"
        along = position.percent / 100 * wire.segments  # in segments from the wire's start
        node = round(along)
        is_at_centre = abs(along - node) > 0.499  # half a segment, less round-off
        if position.wire not in self._real_wires or is_at_centre:
            raise Refusal(f"a split source {where} is at a segment's centre, not between two")
        if (meeting := self._segments_meeting(wire, node)) != 2:
            joint = "a free end" if meeting < 2 else f"a junction of {meeting} segments"
            raise Refusal(f"a split source {where} is at {joint}")
        if abs(along - node) > 0.01:
            self._deck.note(f"the split source {where} is moved to the nearest end of a segment")
        return position.wire, f"{node}e" if node else "1b"

    def _segments_meeting(self, wire: Wire, node: int) -> int:
        """Return how many segments meet at one of a wire's nodes, which count from 0."""
        point = np.linspace(wire.start, wire.end, wire.segments + 1)[node]
        meeting = 0
        for other in self._real_wires.values():
            shorter = min(_segment_length(wire), _segment_length(other))
            nodes = np.linspace(other.start, other.end, other.segments + 1)
            near = np.linalg.norm(nodes - point, axis=1) <= JOIN_TOLERANCE * shorter
            starting_there, ending_there = near[:-1].sum(), near[1:].sum()
            meeting += int(starting_there + ending_there)
        return meeting

    def _add_ground(self) -> None:
        """Add a GN card unless the model is in free space, and a GD card for any second soil."""
        model, deck = self._model, self._deck
        if model.ground == Ground.PERFECT:
            deck.card("GN", GroundType.PERFECT)
        if model.media:
            first, *others = model.media
            kind = _REAL_GROUND_TYPES[model.ground]
            deck.card("GN", kind, 0, 0, 0, first.permittivity, first.conductivity)
            for soil in others:
                distance = self._length_with_unit(soil.boundary)
                drop = self._length_with_unit(-soil.height)
                deck.card("GD", 0, 0, 0, 0, soil.permittivity, soil.conductivity, distance, drop)
        if not model.radial_boundary:
            deck.note("the boundary between the two soils is taken as a line across the x axis")
        if model.extended_ground:
            deck.warn("this model used NEC-4's extended ground; the usual Sommerfeld one is used")

    def _add_frequency(self) -> None:
        """Add the FR card, and comments with the cards for any sweep and any unusual Z0."""
        model, deck = self._model, self._deck
        deck.card("FR", 0, 1, 0, 0, _shortest(model.frequency_mhz))
        if model.sweep:
            start, stop, step = model.sweep
            points = math.floor((stop - start) / step + 1e-3) + 1
            card = f"FR 0 {points} 0 0 {number(start)} {number(step)}"
            deck.comment_among_cards(f"Its sweep was: {card}")
        if model.other_reference_ohms not in (0, 50, 75):
            card = f"Z0 {model.other_reference_ohms:g}"
            deck.comment_among_cards(f"Its other reference for SWR was: {card}")

    def _add_plot(self) -> None:
        """Add the RP card for the plot. EZNEC has elevations, where the card has theta."""
        model, plot = self._model, self._model.plot
        over_ground = model.ground != Ground.FREE_SPACE
        step = self._plot_step()

        def points(degrees: float) -> int:
            return math.floor(degrees / step + 1e-6) + 1

        if plot.kind == PlotKind.THREE_DIMENSIONAL:
            thetas = _Angles(0, step, points(90 if over_ground else 180))
            self._add_pattern(thetas, phis=_Angles(0, step, points(360)))
            return
        if plot.span:
            first, last = plot.span
            span = (last - first) % 360 or 360.0
            self._deck.note("the angles of the partial plot are read from fields that are inferred")
        else:
            first = 0.0
            span = 180.0 if plot.kind == PlotKind.ELEVATION and over_ground else 360.0
        if plot.kind == PlotKind.AZIMUTH:
            thetas = _Angles(90 - plot.angle)
            phis = _Angles(first, step, points(span))
        else:
            thetas = _Angles(90 - first, -step, points(span))
            phis = _Angles(plot.angle)
        self._add_pattern(thetas, phis)

    def _plot_step(self) -> float:
        """Return the plot's step in degrees, or a usual one if the file's makes no sense."""
        plot = self._model.plot
        if 0.01 <= plot.step <= 180:
            return float(number(plot.step, digits=6))
        return 5.0 if plot.kind == PlotKind.THREE_DIMENSIONAL else 1.0

    def _add_pattern(self, thetas: _Angles, phis: _Angles) -> None:
        """Add an RP card, whose mode gives the shape of the edge of any second soil."""
        if len(self._model.media) < 2:
            mode = PatternMode.FAR_FIELD
        elif self._model.radial_boundary:
            mode = PatternMode.CIRCULAR_CLIFF
        else:
            mode = PatternMode.LINEAR_CLIFF
        counts = (thetas.points, phis.points)
        angles = (thetas.first, phis.first, thetas.step, phis.step)
        self._deck.card("RP", mode, *counts, _XNDA_GAINS, *angles)
