"""An EZNEC model as a deck, in its own units."""

import math
from itertools import count

import numpy as np

from boresight import limits
from boresight.deck.expressions import UNITS, gauge_radius
from boresight.deck.importers import eznec_file
from boresight.deck.importers.draft import Draft, farads, henries, number, phasor
from boresight.deck.importers.eznec_file import (
    OPEN_STUB,
    SHORTED_STUB,
    Circuit,
    EznecModel,
    Line,
    Load,
    Position,
    Source,
    Wire,
)
from boresight.geometry.junctions import JOIN_TOLERANCE
from boresight.model.places import CIRCUIT_TAG
from boresight.problems import Refusal

_LIGHT_SPEED = 299.7925  # metres a microsecond, as EZNEC has it
_ROUND_OFF = 1.2e-7  # of the file's single-precision numbers
_UNIT_NAMES = {"M": "m", "L": "mm", "F": "ft", "I": "in", "W": "wavelengths"}
_CIRCUITS = {"S": 0, "P": 1, "T": 2, "Z": 3}  # as LQ, ZS and ZP number them
_GROUNDS = {"R": 0, "H": 2, "M": 3}
_WINDING_SHARE = 1 / 500  # of a transformer's impedance, as resistance


def translate(data: bytes) -> Draft:
    """Return the deck for the bytes of an .ez file, or raise `Refusal`."""
    return _Translation(eznec_file.read(data)).draft()


def _shortest(value: float) -> str:
    """Return a number in the fewest digits that single precision cannot tell from it."""
    spellings = (number(float(number(value, digits)), 9) for digits in range(3, 10))
    return next(text for text in spellings if abs(float(text) - value) <= _ROUND_OFF * abs(value))


def _solved_radius(wire: Wire) -> float:
    """Return the radius of the bare wire that stands for this one, in metres.

    Insulation of permittivity e, out to the radius b, makes a wire of radius a act as one of radius
    a (b / a)^(1 - 1 / e), with an added inductance.
    """
    radius, coat = wire.diameter / 2, wire.insulation
    if not coat:
        return radius
    return float(radius * (1 + coat.thickness / radius) ** (1 - 1 / coat.permittivity))


def _rlc(circuit: Circuit) -> list[float | str]:
    """Return a circuit's values, as the fields that follow its type on LQ, ZS and ZP cards."""
    if circuit.kind == "Z":
        return list(circuit.values)
    ohms, inductance, capacitance, mhz = circuit.values
    return [ohms, henries(inductance), farads(capacitance), *([0, 0, mhz] if ohms and mhz else [])]


class _Translation:
    def __init__(self, model: EznecModel) -> None:
        self._model, self._unit = model, _UNIT_NAMES[model.units]
        self._wavelength = _LIGHT_SPEED / model.frequency_mhz
        self._metres = {"m": 1.0, "wavelengths": self._wavelength, **UNITS}[self._unit]
        self._wires = {n: w for n, w in enumerate(model.wires, 1) if n != model.virtual_wire}
        virtual = [w.segments for n, w in enumerate(model.wires, 1) if n == model.virtual_wire]
        self._unused_nodes = count(sum(virtual) + 1)
        self._deck = Draft({"leeson": True, "units": self._unit})

    def draft(self) -> Draft:
        model, deck = self._model, self._deck
        self._require_sound_wires()
        if model.title.strip():
            deck.comment(model.title)
        deck.comment(f"Imported from EZNEC. The wires are in {self._unit}.")
        self._geometry()
        self._wire_loads()
        for load in model.loads:
            self._load(load)
        for line in model.lines:
            self._line(line)
        self._networks()
        for source in model.sources:
            self._source(source)
        self._ground()
        self._frequency()
        self._plot()
        if model.for_nec5:
            deck.warn(
                "this model was set to run on NEC-5, which feeds the ends of segments; "
                "its sources and loads are at their centres here"
            )
        return deck

    def _require_sound_wires(self) -> None:
        if not self._wires:
            raise Refusal("it has no wires")
        limits.require_count(
            sum(w.segments for w in self._model.wires), limits.SEGMENTS, "segments"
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

    def _length(self, metres: float) -> str:
        """Return a length in the file's unit, for a card that GS scales."""
        return _shortest(metres / self._metres) if abs(metres) > 1e-12 * self._wavelength else "0"

    def _with_unit(self, metres: float) -> str:
        """Return a length with its unit named, for a card that takes metres whatever GS says."""
        return self._length(metres) + self._unit if self._unit in UNITS else _shortest(metres)

    def _radius(self, wire: Wire) -> str:
        radius = _solved_radius(wire)
        gauged = 0 < wire.gauge < 100 and self._unit != "wavelengths"
        if gauged and math.isclose(gauge_radius(str(wire.gauge)), radius, rel_tol=2e-4):
            return f"#{wire.gauge}" + (f"/{self._unit}" if self._unit in UNITS else "")
        return self._length(radius)

    def _geometry(self) -> None:
        for tag, wire in self._wires.items():
            about = ""
            if coat := wire.insulation:
                about = (
                    f"equivalent radius of {1000 * wire.diameter:.4g} mm wire under "
                    f"{1000 * coat.thickness:.4g} mm of permittivity {coat.permittivity:.4g}"
                )
            ends = map(self._length, (*wire.start, *wire.end))
            self._deck.card("GW", tag, wire.segments, *ends, self._radius(wire), about=about)
        if self._unit != "m":
            self._deck.card("GS", 0, 0, number(self._metres, 10))
        buried = any(
            min(w.start[2], w.end[2]) < -JOIN_TOLERANCE * math.dist(w.start, w.end) / w.segments
            for w in self._wires.values()
        )
        self._deck.card("GE", 0 if self._model.ground == "F" else -1 if buried else 1)

    def _wire_loads(self) -> None:
        """Add LD cards for the wires' resistance, and for the inductance of their insulation.

        An insulated wire is drawn thicker than it is, so its conductivity is lowered to match.
        """
        metals: dict[int, tuple[float, ...]] = {}
        coats: dict[int, tuple[float, ...]] = {}
        for tag, wire in self._wires.items():
            swelling = _solved_radius(wire) / (wire.diameter / 2)
            if wire.metal.resistivity > 0:
                magnetic = (
                    [wire.metal.permeability] if wire.metal.permeability not in (0, 1) else []
                )
                metals[tag] = (1 / wire.metal.resistivity / swelling**2, *magnetic)
                if magnetic:
                    self._deck.note("the wires' permeability is read from a field that is inferred")
            if wire.insulation:
                coats[tag] = (0.0, 2e-7 * math.log(swelling))
        for kind, by_tag, about in ((5, metals, "wire loss"), (2, coats, "insulation")):
            on_all = len(by_tag) == len(self._wires) and len(set(by_tag.values())) == 1
            for tag, values in (
                {0: next(iter(by_tag.values()))}.items() if on_all else by_tag.items()
            ):
                self._deck.card("LD", kind, tag, 0, 0, *values, about=about)

    def _wire(self, position: Position, what: str) -> Wire:
        if not 1 <= position.wire <= len(self._model.wires):
            raise Refusal(f"{what} is on wire {position.wire}, which does not exist")
        if not -0.01 <= position.percent <= 100.01:
            raise Refusal(f"{what} is {position.percent:g}% of the way along its wire")
        return self._model.wires[position.wire - 1]

    def _segment(self, position: Position, what: str) -> tuple[int, int]:
        """Return the tag and segment of a position. A virtual segment becomes a circuit node."""
        segments = self._wire(position, what).segments
        along = position.percent / 100 * segments
        segment = min(max(math.ceil(along * (1 - _ROUND_OFF)), 1), segments)
        if 0 < round(along) < segments and math.isclose(along, round(along), rel_tol=_ROUND_OFF):
            self._deck.note(
                f"{what} lies between two segments of wire {position.wire}; "
                f"it is put on the lower, {segment}, as EZNEC is thought to do"
            )
        return position.wire if position.wire in self._wires else CIRCUIT_TAG, segment

    def _sides(self, ends: tuple[Position, Position], what: str) -> list[int]:
        """Return the four fields of a network's card that say where it is connected."""
        fields: list[int] = []
        for end in ends:
            if end.wire in (SHORTED_STUB, OPEN_STUB):
                fields += CIRCUIT_TAG, next(self._unused_nodes) if end.wire == OPEN_STUB else 0
            else:
                fields += self._segment(end, what)
        return fields

    def _load(self, load: Load) -> None:
        tag, segment = self._segment(load.position, "a load")
        circuit, place = load.circuit, (tag, segment, segment)
        if tag == CIRCUIT_TAG:
            self._deck.warn(
                "a load in series with a virtual segment has no effect, and is left out"
            )
        elif circuit.kind == "L":
            pairs = np.reshape(circuit.values, (-1, 2))
            highest = np.flatnonzero(pairs.any(axis=1))[-1]
            self._deck.card("LP", 0, *place, *map(_shortest, pairs[: highest + 1].ravel().tolist()))
        elif circuit.kind == "Z":
            self._deck.card("LD", 4, *place, *circuit.values)
        else:
            plain = circuit.kind != "T" and len(_rlc(circuit)) == 3
            self._deck.card(
                "LD" if plain else "LQ", _CIRCUITS[circuit.kind], *place, *_rlc(circuit)
            )

    def _line(self, line: Line) -> None:
        sides, length, factor = self._sides(line.ends, "a line"), line.length, line.velocity_factor
        about = {SHORTED_STUB: "shorted stub", OPEN_STUB: "open stub"}.get(min(line.ends).wire, "")
        if length < 0:
            factor = factor if line.loss and 0 < factor <= 1 else 1.0
            about = f"{about} of {-length:g} degrees" if about else f"{-length:g} degrees"
            length *= -self._wavelength * factor / 360
        if not 0 < factor <= 1:
            raise Refusal(f"a line has a velocity factor of {factor:g}")
        fields = (*sides, line.impedance, self._with_unit(length) if length else 0)
        if line.loss:
            mhz = line.loss_mhz if line.loss_mhz > 0 else self._model.frequency_mhz
            about = f"{about} {100 * line.loss:.4g} dB per 100 m at {mhz:g} MHz"
            self._deck.card("CL", *fields, factor, line.loss / math.sqrt(mhz), about=about)
            self._deck.note("a lossy line's complex impedance follows a rule that is inferred")
        elif factor != 1:
            self._deck.card("CL", *fields, factor, about=about)
        else:
            self._deck.card("TL", *fields, about=about)

    def _networks(self) -> None:
        deck = self._deck
        for ends, (first, second) in self._model.transformers:
            sides = self._sides(ends, "a transformer")
            deck.card("XF", *sides, first, second, abs(first) * _WINDING_SHARE)
            deck.note(
                "transformers, and their small resistance, are read by a rule that is inferred"
            )
        for ends, series, shunt in self._model.l_networks:
            sides = self._sides(ends, "an L network")
            deck.card("ZS", *sides, _CIRCUITS[series.kind], *_rlc(series), about="L network")
            deck.card("ZP", *sides[2:], 0, 0, _CIRCUITS[shunt.kind], *_rlc(shunt))

    def _source(self, source: Source) -> None:
        split = source.kind in "WJ"
        place = self._node(source.position) if split else self._segment(source.position, "a source")
        peak = phasor(source.rms * math.sqrt(2), source.degrees)
        unit = "V" if source.kind in "VW" else "A"
        about = f"{source.rms:g} {unit} RMS at {source.degrees:g} degrees" + ", split" * split
        self._deck.card("EX", 0 if unit == "V" else 6, *place, 0, *peak, about=about)

    def _node(self, position: Position) -> tuple[int, str]:
        """Return the tag and segment end for a split source, where just two segments must meet."""
        wire, where = self._wire(position, "a split source"), f"on wire {position.wire}"
        along = position.percent / 100 * wire.segments
        node = round(along)
        if position.wire not in self._wires or abs(along - node) > 0.499:
            raise Refusal(f"a split source {where} is at a segment's centre, not between two")
        if (meeting := self._segments_at(wire, node)) != 2:
            joint = "a free end" if meeting < 2 else f"a junction of {meeting} segments"
            raise Refusal(f"a split source {where} is at {joint}")
        if abs(along - node) > 0.01:
            self._deck.note(f"the split source {where} is moved to the nearest end of a segment")
        return position.wire, f"{node}e" if node else "1b"

    def _segments_at(self, own: Wire, node: int) -> int:
        """Return how many segments meet at one of a wire's nodes."""
        point = np.linspace(own.start, own.end, own.segments + 1)[node]
        meeting = 0
        for wire in self._wires.values():
            shorter = min(math.dist(w.start, w.end) / w.segments for w in (own, wire))
            nodes = np.linspace(wire.start, wire.end, wire.segments + 1)
            near = np.linalg.norm(nodes - point, axis=1) <= JOIN_TOLERANCE * shorter
            meeting += int(near[:-1].sum() + near[1:].sum())
        return meeting

    def _ground(self) -> None:
        model, deck = self._model, self._deck
        if model.ground == "P":
            deck.card("GN", 1)
        for soil in model.media[:1]:
            deck.card("GN", _GROUNDS[model.ground], 0, 0, 0, soil.permittivity, soil.conductivity)
        for soil in model.media[1:]:
            edge = (self._with_unit(soil.boundary), self._with_unit(-soil.height))
            deck.card("GD", 0, 0, 0, 0, soil.permittivity, soil.conductivity, *edge)
        if not model.radial_boundary:
            deck.note("the boundary between the two soils is taken as a line across the x axis")
        if model.extended_ground:
            deck.warn("this model used NEC-4's extended ground; the usual Sommerfeld one is used")

    def _frequency(self) -> None:
        model = self._model
        self._deck.card("FR", 0, 1, 0, 0, _shortest(model.frequency_mhz))
        if model.sweep:
            start, stop, step = model.sweep
            steps = math.floor((stop - start) / step + 1e-3) + 1
            self._deck.aside(f"Its sweep was: FR 0 {steps} 0 0 {number(start)} {number(step)}")
        if model.other_reference_ohms not in (0, 50, 75):
            self._deck.aside(f"Its other reference for SWR was: Z0 {model.other_reference_ohms:g}")

    def _plot(self) -> None:
        model, plot = self._model, self._model.plot
        mode = 0 if len(model.media) < 2 else 3 if model.radial_boundary else 2
        step = (
            float(number(plot.step, 6))
            if 0.01 <= plot.step <= 180
            else 5.0
            if plot.kind == "3"
            else 1.0
        )
        over_ground = model.ground != "F"

        def points(degrees: float) -> int:
            return math.floor(degrees / step + 1e-6) + 1

        if plot.kind == "3":
            grid = (points(90 if over_ground else 180), points(360))
            self._deck.card("RP", mode, *grid, 1000, 0, 0, step, step)
            return
        first, span = 0.0, 180.0 if plot.kind == "E" and over_ground else 360.0
        if plot.span:
            first, last = plot.span
            span = (last - first) % 360 or 360.0
            self._deck.note("the angles of the partial plot are read from fields that are inferred")
        if plot.kind == "A":
            self._deck.card("RP", mode, 1, points(span), 1000, 90 - plot.angle, first, 0, step)
        else:
            self._deck.card("RP", mode, points(span), 1, 1000, 90 - first, plot.angle, -step, 0)
