"""An MMANA model as a deck, for the Galerkin solver.

That solver refines its own mesh, so MMANA's graded segments serve only to find the nodes where
the sources and loads are. Each wire is written in equal segments between those nodes.

MMANA spreads a source or load over half of each segment beside its node. Short wires and the
places near an end hold coils, traps and matching parts, whose effect depends on the capacitance
across that gap. So there the gap is written as a segment of its own, of the same length.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck.card_codes import (
    CircuitType,
    ExcitationType,
    GroundContact,
    GroundType,
    LoadType,
)
from boresight.deck.card_table import LAPLACE_TERMS
from boresight.deck.importers import mmana_file, mmana_segments
from boresight.deck.importers.draft import Draft, farads, henries, number, phasor
from boresight.deck.importers.mmana_file import (
    Ground,
    Load,
    LoadKind,
    MmanaModel,
    Position,
    StackMode,
    Taper,
    Wire,
)
from boresight.deck.importers.mmana_segments import Tube
from boresight.geometry.junctions import JOIN_TOLERANCE, find_nodes
from boresight.problems import Refusal
from boresight.solver_names import GALERKIN

_LIGHT_SPEED = 299.8  # metres a microsecond
_USUAL_MHZ = 14.15  # for a file whose frequency is 0
_SEGMENTS_A_WAVELENGTH = 30  # in the deck
_FINE_SEGMENTS = 300  # a wavelength; among finer ones, a gap keeps the length that MMANA gives it
_LEAST_SEGMENT_RADII = 4  # on a thick tube, the length of segment to aim for is at least this
_SAME_PLACE = 1e-6  # of a wire's length; two places on it that are closer than this are one
_AVERAGE_SOIL = (13, 0.005)  # permittivity and S/m
_COPPER, _ALUMINIUM, _IRON = (5.56e7,), (3.57e7,), (1.06e7, 150.0)  # S/m, and permeability
_USER_METAL = 7
# The metals by their numbers. Each has one for wire and one for tube, which are alike at RF.
_METALS = {1: _COPPER, 2: _COPPER, 3: _ALUMINIUM, 4: _ALUMINIUM, 5: _IRON, 6: _IRON}
_METALS[_USER_METAL] = _COPPER
# A stack is built upwards, and then lowered by this share of its height.
_STACK_DROPS = {StackMode.CENTRED: 0.5, StackMode.UPWARDS: 0.0, StackMode.DOWNWARDS: 1.0}


def translate(data: bytes) -> Draft:
    """Return the deck for the bytes of a .maa file, or raise `Refusal`."""
    return _Translation(mmana_file.read(data)).draft()


@dataclass
class _Conductor:
    """A wire that goes into the deck. Places on it are in metres from its start."""

    wire: Wire
    taper: Taper | None
    tubes: list[Tube]
    segment_length: float  # to aim for
    gaps: dict[float, float] = field(default_factory=dict)  # the length of each, by its centre
    cuts: set[float] = field(default_factory=set)  # the places that must be nodes

    @property
    def length(self) -> float:
        return self.tubes[-1].end

    def points(self, along: Array) -> Array:
        """Return the points (n, 3) at n places along the wire."""
        share = (along / self.length)[:, None]
        return np.asarray((1 - share) * self.wire.start + share * self.wire.end)

    def pieces(self) -> Iterator[tuple[Tube, int]]:
        """Yield each stretch of equal segments, which becomes a GW card, and its number of them."""
        slack = _SAME_PLACE * self.length
        gap_edges = {at + side * size / 2 for at, size in self.gaps.items() for side in (-1, 1)}
        for tube in self.tubes:
            length = tube.end - tube.start
            segment_length = max(self.segment_length, _LEAST_SEGMENT_RADII * tube.radius)
            cuts = [tube.start]
            for at in sorted(gap_edges | self.cuts):
                if cuts[-1] + slack < at < tube.end - slack:
                    cuts.append(at)
            cuts.append(tube.end)
            is_cut_only_in_half = len(cuts) == 3 and abs(cuts[1] - tube.start - length / 2) < slack
            if is_cut_only_in_half:  # then one card will do, with an even number of segments
                yield tube, 2 * math.ceil(length / segment_length / 2)
                continue
            for start, end in pairwise(cuts):
                is_gap = any(start < at < end for at in self.gaps)
                count = 1 if is_gap else math.ceil((end - start) / segment_length)
                yield Tube(start, end, tube.radius), count

    def nodes(self) -> Array:
        """Return the places of the ends of all its segments, in order."""
        segment_ends = (
            np.linspace(piece.start, piece.end, count + 1)[1:] for piece, count in self.pieces()
        )
        return np.concatenate([[0.0], *segment_ends])


class _Translation:
    """Writes the cards for one model. Each wire's number becomes its tag."""

    def __init__(self, model: MmanaModel) -> None:
        self._model = model
        self._deck = Draft({"solver": GALERKIN})
        self._mhz = model.frequency_mhz or _USUAL_MHZ
        if not limits.is_frequency(self._mhz):
            raise Refusal(f"its frequency is {self._mhz:g} MHz")
        if model.environment.ground not in tuple(Ground):
            raise Refusal(f"its ground is of type {model.environment.ground:g}, which is not known")
        self._wavelength = _LIGHT_SPEED / self._mhz
        self._over_ground = model.environment.ground != Ground.FREE_SPACE
        self._height = model.environment.height if self._over_ground else 0.0
        stack = model.stack
        self._stack_drop = (stack.up - 1) * stack.up_spacing * _STACK_DROPS[stack.mode]
        # The tags of each copy in a stack go up by the first power of ten above the wires' numbers.
        self._tag_step = 10 ** len(str(len(model.wires)))
        self._conductors: dict[int, _Conductor] = {}  # by tag

    def draft(self) -> Draft:
        """Return the whole deck, or raise `Refusal`."""
        model, deck = self._model, self._deck
        if model.title.strip():
            deck.comment(model.title)
        deck.comment("Imported from MMANA. The wires are in m.")
        for line in model.comments:
            deck.comment(line)
        for tag, wire in enumerate(model.wires, 1):
            self._add_conductor(tag, wire)
        if not self._conductors:
            raise Refusal("it has no wires")

        # Segments can be numbered only once every node and gap is in its place.
        positions = [source.position for source in model.sources]
        positions += [load.position for load in model.loads]
        distances = {position: self._make_node_or_gap(position) for position in positions}
        self._keep_crossings_apart()
        segment_fields = {
            position: self._segment_field(position, along) for position, along in distances.items()
        }

        self._add_geometry()
        self._add_material()
        self._add_loads_and_sources(segment_fields)
        self._add_ground_and_frequency()
        return deck

    def _is_earthed(self, point: tuple[float, ...]) -> bool:
        """Return whether a point of the file's wires is on the ground, in the lowest copy."""
        _, _, z = point
        height = z + self._height - self._stack_drop
        return self._over_ground and abs(height) <= self._tolerance

    @property
    def _tolerance(self) -> float:
        """The metres within which two ends are taken as one.

        It is that of a join between MMANA's finest segments, taken as at most 1/400 wavelength.
        """
        return JOIN_TOLERANCE * self._wavelength / max(self._model.grading.finest, 400)

    def _add_conductor(self, tag: int, wire: Wire) -> None:
        """Keep a wire for the deck, unless it can carry no current."""
        length = math.dist(wire.start, wire.end)
        if wire.radius == 0:
            return  # an insulator
        if length <= self._tolerance:
            self._deck.warn(f"wire {tag} has no length, so it is left out")
        elif (
            self._is_earthed(wire.start)
            and self._is_earthed(wire.end)
            and self._model.stack.up == 1
        ):
            self._deck.warn(
                f"wire {tag} lies in the ground's surface, which shorts it, so it is left out"
            )
        else:
            try:
                taper = mmana_segments.taper_of(wire, self._model.tapers)
                tubes = mmana_segments.tubes(wire, taper)
            except Refusal as refusal:
                raise Refusal(f"wire {tag} {refusal}") from None
            segment_length = self._wavelength / _SEGMENTS_A_WAVELENGTH
            self._conductors[tag] = _Conductor(wire, taper, tubes, segment_length)
            # This rough count refuses a huge model before any of its nodes are worked out.
            segments = len(self._conductors) + length / segment_length
            limits.require_count(self._model.stack.copies * segments, limits.SEGMENTS, "segments")

    def _end_is_node(self, tag: int, end: tuple[float, ...]) -> bool:
        """Return whether MMANA counts an end as a node: it is earthed, or joins an earlier wire."""
        earlier = (conductor.wire for other, conductor in self._conductors.items() if other < tag)
        points = (point for wire in earlier for point in (wire.start, wire.end))
        return self._is_earthed(end) or any(
            math.dist(end, point) <= self._tolerance for point in points
        )

    def _node_index(self, position: Position, nodes: Array) -> int:
        """Return which of MMANA's nodes a position names, given their places along its wire."""
        conductor = self._conductors[position.wire]
        first = 0 if self._end_is_node(position.wire, conductor.wire.start) else 1
        last = len(nodes) - (1 if self._end_is_node(position.wire, conductor.wire.end) else 2)
        middle = int(abs(nodes - conductor.length / 2).argmin())
        index = {
            "b": first + abs(position.offset),
            "c": middle + position.offset,
            "e": last - abs(position.offset),
        }[position.anchor]
        if not first <= index <= last:
            raise Refusal(f"the source or load at {position.text} is past the end of its wire")
        return index

    def _make_node_or_gap(self, position: Position) -> float:
        """Put a node or a gap at a position, and return how many metres along its wire that is.

        It is a gap if MMANA's segments are fine there and it is not at the end of a tube.
        """
        if position.wire not in self._conductors:
            raise Refusal(f"the source or load at {position.text} is on no conducting wire")
        conductor = self._conductors[position.wire]
        wire = conductor.wire
        nodes = mmana_segments.nodes(wire, conductor.taper, self._model.grading, self._wavelength)
        index = self._node_index(position, nodes)
        if wire.segmentation > 0 and wire.segmentation % 2:
            count = wire.segmentation + 1
            self._deck.note(
                f"wire {position.wire} is taken to have {count} segments, as in MMANA-GAL"
            )
        is_centre = position.anchor == "c" and position.offset == 0
        along = conductor.length / 2 if is_centre else float(nodes[index])
        tube_ends = (end for tube in conductor.tubes for end in (tube.start, tube.end))
        to_tube_end = min(abs(along - end) for end in tube_ends)
        shorter_neighbour = np.diff(nodes)[max(index - 1, 0) : index + 1].min()
        is_at_tube_end = to_tube_end < _SAME_PLACE * conductor.length
        if is_at_tube_end or shorter_neighbour > self._wavelength / _FINE_SEGMENTS:
            conductor.cuts.add(along)
        else:
            conductor.gaps[along] = min(float(shorter_neighbour), to_tube_end)
        return along

    def _keep_crossings_apart(self) -> None:
        """MMANA joins wires only at their ends, so move any other node off those of other wires."""
        conductors = list(self._conductors.values())
        all_nodes = [conductor.nodes() for conductor in conductors]
        limits.require_count(sum(map(len, all_nodes)), limits.SEGMENTS, "segments")
        all_points = map(_Conductor.points, conductors, all_nodes)
        ends = np.concatenate([np.stack([xyz[:-1], xyz[1:]], axis=1) for xyz in all_points])
        lengths = np.concatenate([np.diff(nodes) for nodes in all_nodes])
        joints = find_nodes(ends, lengths)  # (segments, 2): the number of the joint at each end
        ends_at_joint = np.bincount(joints.ravel())
        first_segment = 0
        for (tag, conductor), nodes in zip(self._conductors.items(), all_nodes, strict=True):
            for index in range(1, len(nodes) - 1):
                joint = joints[first_segment + index, 0]
                if ends_at_joint[joint] > 2:  # more than this wire's own two segments meet there
                    self._shift_node(conductor, nodes, index)
                    ends_at_joint[joint] -= 2
                    self._deck.warn(
                        f"wire {tag} touches another between its ends; in MMANA that is no joint"
                    )
            first_segment += len(nodes) - 1

    @staticmethod
    def _shift_node(conductor: _Conductor, nodes: Array, index: int) -> None:
        """Move a node along its wire, just out of the reach of a joint."""
        old = nodes[index]
        new = old + 3 * JOIN_TOLERANCE * min(old - nodes[index - 1], nodes[index + 1] - old)

        def moved(at: float) -> float:
            return float(new) if abs(at - old) < _SAME_PLACE * conductor.length else at

        conductor.cuts = {*map(moved, conductor.cuts), float(new)}
        conductor.tubes = [
            Tube(moved(start), moved(end), radius) for start, end, radius in conductor.tubes
        ]

    def _segment_field(self, position: Position, along: float) -> str:
        """Return a card's segment field for a position: a gap's own segment, or a segment's end.

        A card writes the end of segment 4 as "4e", and the beginning of the wire as "1b".
        """
        conductor = self._conductors[position.wire]
        nodes = conductor.nodes()
        if along in conductor.gaps:
            return str(np.searchsorted(nodes, along))
        node = int(abs(nodes - along).argmin())
        return f"{node}e" if node else "1b"

    def _add_geometry(self) -> None:
        """Add the GW cards, the GM cards that stack the antenna and raise it, and GE."""
        deck, stack = self._deck, self._model.stack
        if self._height:
            deck.card("SY", f"height={number(self._height, digits=9)}")
        for tag, conductor in self._conductors.items():
            for piece, count in conductor.pieces():
                ends = conductor.points(np.array([piece.start, piece.end])).ravel().round(10)
                coordinates = (number(value, digits=9) for value in ends.tolist())
                deck.card("GW", tag, count, *coordinates, piece.radius)
        if stack.across > 1:
            self._add_copies(stack.across - 1, self._tag_step, y=stack.across_spacing)
        if stack.up > 1:
            self._add_copies(stack.up - 1, self._tag_step * stack.across, z=stack.up_spacing)
        half_width = (stack.across - 1) * stack.across_spacing / 2
        if half_width or self._stack_drop:
            self._add_move(y=number(-half_width, digits=9), z=number(-self._stack_drop, digits=9))
        if self._height:
            self._add_move(y="0", z="height")
        deck.card("GE", GroundContact.JOINED if self._over_ground else GroundContact.NO_GROUND)

    def _add_copies(self, copies: int, tag_step: int, y: float = 0, z: float = 0) -> None:
        """Add a GM card that copies all the wires so far, each time y and z metres further on."""
        self._deck.card("GM", tag_step, copies, 0, 0, 0, 0, y, z, about="stack")

    def _add_move(self, y: str, z: str) -> None:
        """Add a GM card that moves all the wires. The shifts are given as its fields."""
        self._deck.card("GM", 0, 0, 0, 0, 0, 0, y, z)

    def _add_material(self) -> None:
        """Add an LD card for the loss in all the wires, unless they have none."""
        material = self._model.environment.material
        if not material:
            return
        if material not in _METALS:
            raise Refusal(f"its material is of type {material:g}, which is not known")
        metal = _METALS[int(material)]
        self._deck.card("LD", LoadType.CONDUCTIVITY, 0, 0, 0, *metal, about="wire loss")
        self._deck.note(
            "wire loss is spread along the wires, where MMANA lumps it at their middles"
        )
        if material == _USER_METAL:
            self._deck.warn("the file does not store its user-defined metal, so copper is taken")

    def _add_loads_and_sources(self, segment_fields: dict[Position, str]) -> None:
        """Add the loads, and then the sources, of every copy in the stack."""
        model, deck = self._model, self._deck
        tag_offsets = [self._tag_step * copy for copy in range(model.stack.copies)]
        for offset in tag_offsets:
            for load in model.loads:
                self._add_load(load, load.position.wire + offset, segment_fields[load.position])
        for line in model.unused_loads:
            deck.comment_among_cards(f"Switched off: {line}")
            deck.note("the file's loads are switched off, so they are only comments here")
        for offset in tag_offsets:
            for position, degrees, volts in model.sources:
                place = position.wire + offset, segment_fields[position]
                voltage = phasor(volts, degrees)
                deck.card("EX", ExcitationType.VOLTAGE, *place, 0, *voltage, about=position.text)

    def _add_load(self, load: Load, tag: int, segment: str) -> None:
        """Add a load's card. An LC load is a coil, a capacitor, or with both a parallel trap."""

        def card(name: str, kind: int, *values: float | str) -> None:
            self._deck.card(name, kind, tag, segment, segment, *values, about=load.position.text)

        if load.kind == LoadKind.IMPEDANCE:
            resistance, reactance, *_ = load.values
            card("LD", LoadType.IMPEDANCE, resistance, reactance)
        elif load.kind == LoadKind.LAPLACE:
            most = 2 * LAPLACE_TERMS
            if any(load.values[most:]):
                raise Refusal(f"the Laplace load at {load.position.text} is of too high an order")
            card("LP", 0, *(number(value, digits=10) for value in load.values[:most]))
        else:
            microhenries, picofarads, *optional = load.values
            q = optional[0] if optional else 0.0
            rlc = (0, henries(microhenries * 1e-6), farads(picofarads * 1e-12))
            is_trap = bool(microhenries and picofarads)
            if q > 0:
                # LQ takes the coil's Q and then the capacitor's. In a trap, the Q is the coil's.
                qs = (q,) if microhenries else (0, q)
                card("LQ", CircuitType.TRAP if is_trap else CircuitType.SERIES, *rlc, *qs)
            else:
                card("LD", LoadType.PARALLEL if is_trap else LoadType.SERIES, *rlc)

    def _add_ground_and_frequency(self) -> None:
        """Add the GN, Z0 and FR cards, and the XQ card that solves the model."""
        deck, environment = self._deck, self._model.environment
        if environment.ground == Ground.PERFECT:
            deck.card("GN", GroundType.PERFECT)
        elif environment.ground == Ground.REAL:
            deck.card("GN", GroundType.MININEC, 0, 0, 0, *_AVERAGE_SOIL)
            deck.note(
                "the file does not store its soil, so average soil is taken for the far field"
            )
        if environment.reference_ohms > 0 and environment.reference_ohms != 50:
            deck.card("Z0", environment.reference_ohms)
        if environment.reference_reactance:
            deck.note("the reference for SWR is a resistance here; its reactance is left out")
        if not self._model.frequency_mhz:
            deck.note(f"the file has no frequency, so {_USUAL_MHZ} MHz is taken, as in MMANA-GAL")
        deck.card("FR", 0, 1, 0, 0, number(self._mhz, digits=9))
        deck.card("XQ")
