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
from boresight.deck.card_table import LAPLACE_TERMS
from boresight.deck.importers import mmana_file, mmana_segments
from boresight.deck.importers.draft import Draft, farads, henries, number, phasor
from boresight.deck.importers.mmana_file import Load, MmanaModel, Position, Taper, Wire
from boresight.deck.importers.mmana_segments import Tube
from boresight.geometry.junctions import JOIN_TOLERANCE, find_nodes
from boresight.problems import Refusal
from boresight.solver_names import GALERKIN

_LIGHT_SPEED = 299.8  # metres a microsecond
_USUAL_MHZ = 14.15
_SEGMENTS_A_WAVELENGTH = 30
_FINE_SEGMENTS = 300  # a wavelength; among finer ones, a gap keeps the length that MMANA gives it
_SOIL = (13, 0.005)
_COPPER, _ALUMINIUM, _IRON = (5.56e7,), (3.57e7,), (1.06e7, 150.0)  # S/m, and permeability
_METALS = {1: _COPPER, 2: _COPPER, 3: _ALUMINIUM, 4: _ALUMINIUM, 5: _IRON, 6: _IRON, 7: _COPPER}


def translate(data: bytes) -> Draft:
    """Return the deck for the bytes of a .maa file, or raise `Refusal`."""
    return _Translation(mmana_file.read(data)).draft()


@dataclass
class _Conductor:
    """A wire that goes into the deck. Places on it are in metres from its start."""

    wire: Wire
    taper: Taper | None
    tubes: list[Tube]
    step: float  # the length of segment to aim for
    gaps: dict[float, float] = field(default_factory=dict)  # the length of each, by its centre
    cuts: set[float] = field(default_factory=set)  # where it needs a node besides

    @property
    def length(self) -> float:
        return self.tubes[-1].last

    def points(self, along: Array) -> Array:
        """Return the points (n, 3) at n places along the wire."""
        share = (along / self.length)[:, None]
        return np.asarray((1 - share) * self.wire.start + share * self.wire.end)

    def pieces(self) -> Iterator[tuple[Tube, int]]:
        """Yield each stretch of equal segments, which becomes a GW card, and its number of them."""
        slack = 1e-6 * self.length
        edges = {at + side * size / 2 for at, size in self.gaps.items() for side in (-1, 1)}
        for tube in self.tubes:
            length, cuts = tube.last - tube.first, [tube.first]
            for at in sorted(edges | self.cuts):
                if cuts[-1] + slack < at < tube.last - slack:
                    cuts.append(at)
            cuts.append(tube.last)
            if len(cuts) == 3 and abs(cuts[1] - tube.first - length / 2) < slack:
                yield tube, 2 * math.ceil(length / max(self.step, 4 * tube.radius) / 2)
                continue
            for first, last in pairwise(cuts):
                is_gap = any(first < at < last for at in self.gaps)
                count = math.ceil((last - first) / max(self.step, 4 * tube.radius))
                yield Tube(first, last, tube.radius), 1 if is_gap else count

    def nodes(self) -> Array:
        """Return the places of the ends of all its segments, in order."""
        spaced = (np.linspace(p.first, p.last, count + 1)[1:] for p, count in self.pieces())
        return np.concatenate([[0.0], *spaced])


class _Translation:
    def __init__(self, model: MmanaModel) -> None:
        self._model, self._deck = model, Draft({"solver": GALERKIN})
        self._mhz = model.frequency_mhz or _USUAL_MHZ
        if not limits.is_frequency(self._mhz):
            raise Refusal(f"its frequency is {self._mhz:g} MHz")
        if model.environment.ground not in (0, 1, 2):
            raise Refusal(f"its ground is of type {model.environment.ground:g}, which is not known")
        self._wavelength, self._grounded = _LIGHT_SPEED / self._mhz, model.environment.ground > 0
        stack = model.stack
        self._height = model.environment.height if self._grounded else 0.0
        self._stack_drop = (stack.up - 1) * stack.up_spacing * (0.5, 0.0, 1.0)[stack.mode]
        self._tag_step = 10 ** len(str(len(model.wires)))
        self._conductors: dict[int, _Conductor] = {}

    def draft(self) -> Draft:
        model, deck = self._model, self._deck
        if model.title.strip():
            deck.comment(model.title)
        deck.comment("Imported from MMANA. The wires are in m.")
        for line in model.comments:
            deck.comment(line)
        for tag, wire in enumerate(model.wires, 1):
            self._add_wire(tag, wire)
        if not self._conductors:
            raise Refusal("it has no wires")
        positions = [s.position for s in model.sources] + [load.position for load in model.loads]
        along = {position: self._along(position) for position in positions}
        self._keep_crossings_apart()
        places = {position: self._place(position, at) for position, at in along.items()}
        self._geometry()
        self._material()
        copies = [self._tag_step * copy for copy in range(model.stack.across * model.stack.up)]
        for step in copies:
            for load in model.loads:
                self._load(load, load.position.wire + step, places[load.position])
        for line in model.unused_loads:
            deck.aside(f"Switched off: {line}")
            deck.note("the file's loads are switched off, so they are only comments here")
        for step in copies:
            for position, degrees, volts in model.sources:
                place = position.wire + step, places[position]
                deck.card("EX", 0, *place, 0, *phasor(volts, degrees), about=position.text)
        self._conditions()
        return deck

    def _is_earthed(self, point: tuple[float, ...]) -> bool:
        height = point[2] + self._height - self._stack_drop
        return self._grounded and abs(height) <= self._tolerance

    @property
    def _tolerance(self) -> float:
        """The metres within which two ends are taken as one."""
        return JOIN_TOLERANCE * self._wavelength / max(self._model.grading.finest, 400)

    def _add_wire(self, tag: int, wire: Wire) -> None:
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
            step = self._wavelength / _SEGMENTS_A_WAVELENGTH
            self._conductors[tag] = _Conductor(wire, taper, tubes, step)
            copies = self._model.stack.across * self._model.stack.up
            limits.require_count(
                copies * (len(self._conductors) + length / step), limits.SEGMENTS, "segments"
            )

    def _carries_current(self, tag: int, end: tuple[float, ...]) -> bool:
        """Return whether MMANA counts an end as a node: it is earthed, or joins an earlier wire."""
        earlier = (c.wire for other, c in self._conductors.items() if other < tag)
        ends = (point for wire in earlier for point in (wire.start, wire.end))
        return self._is_earthed(end) or any(math.dist(end, p) <= self._tolerance for p in ends)

    def _along(self, position: Position) -> float:
        """Return how many metres along its wire a position is, and put a node or a gap there."""
        if position.wire not in self._conductors:
            raise Refusal(f"the source or load at {position.text} is on no conducting wire")
        conductor = self._conductors[position.wire]
        wire = conductor.wire
        nodes = mmana_segments.nodes(wire, conductor.taper, self._model.grading, self._wavelength)
        first = 0 if self._carries_current(position.wire, wire.start) else 1
        last = len(nodes) - (1 if self._carries_current(position.wire, wire.end) else 2)
        middle = int(abs(nodes - conductor.length / 2).argmin())
        index = {
            "b": first + abs(position.offset),
            "c": middle + position.offset,
            "e": last - abs(position.offset),
        }[position.anchor]
        if not first <= index <= last:
            raise Refusal(f"the source or load at {position.text} is past the end of its wire")
        if wire.code > 0 and wire.code % 2:
            self._deck.note(
                f"wire {position.wire} is taken to have {wire.code + 1} segments, as in MMANA-GAL"
            )
        at = float(nodes[index])
        if (position.anchor, position.offset) == ("c", 0):
            at = conductor.length / 2
        room = min(abs(at - end) for tube in conductor.tubes for end in (tube.first, tube.last))
        beside = np.diff(nodes)[max(index - 1, 0) : index + 1].min()
        if room < 1e-6 * conductor.length or beside > self._wavelength / _FINE_SEGMENTS:
            conductor.cuts.add(at)
        else:
            conductor.gaps[at] = min(float(beside), room)
        return at

    def _keep_crossings_apart(self) -> None:
        """MMANA joins wires only at their ends, so move any other node off those of other wires."""
        conductors = list(self._conductors.values())
        nodes = [conductor.nodes() for conductor in conductors]
        limits.require_count(sum(map(len, nodes)), limits.SEGMENTS, "segments")
        points = [conductor.points(own) for conductor, own in zip(conductors, nodes, strict=True)]
        ends = np.concatenate([np.stack([own[:-1], own[1:]], axis=1) for own in points])
        joints = find_nodes(ends, np.concatenate([np.diff(own) for own in nodes]))
        meeting = np.bincount(joints.ravel())
        start = 0
        for (tag, conductor), own in zip(self._conductors.items(), nodes, strict=True):
            for index in range(1, len(own) - 1):
                joint = joints[start + index, 0]
                if meeting[joint] > 2:
                    self._shift_node(conductor, own, index)
                    meeting[joint] -= 2
                    self._deck.warn(
                        f"wire {tag} touches another between its ends; in MMANA that is no joint"
                    )
            start += len(own) - 1

    @staticmethod
    def _shift_node(conductor: _Conductor, nodes: Array, index: int) -> None:
        """Move a node along its wire, just out of the reach of a joint."""
        old = nodes[index]
        new = old + 3 * JOIN_TOLERANCE * min(old - nodes[index - 1], nodes[index + 1] - old)

        def moved(at: float) -> float:
            return float(new) if abs(at - old) < 1e-6 * conductor.length else at

        conductor.cuts = {*map(moved, conductor.cuts), float(new)}
        conductor.tubes = [Tube(moved(t.first), moved(t.last), t.radius) for t in conductor.tubes]

    def _place(self, position: Position, along: float) -> str:
        """Return a card's segment field for a position: a gap's own segment, or a segment's end."""
        conductor = self._conductors[position.wire]
        nodes = conductor.nodes()
        if along in conductor.gaps:
            return str(np.searchsorted(nodes, along))
        node = int(abs(nodes - along).argmin())
        return f"{node}e" if node else "1b"

    def _geometry(self) -> None:
        deck, stack = self._deck, self._model.stack
        if self._height:
            deck.card("SY", f"height={number(self._height, 9)}")
        for tag, conductor in self._conductors.items():
            for piece, count in conductor.pieces():
                ends = conductor.points(np.array([piece.first, piece.last])).ravel().round(10)
                deck.card("GW", tag, count, *(number(v, 9) for v in ends.tolist()), piece.radius)
        if stack.across > 1:
            shift = 0, stack.across_spacing, 0
            deck.card("GM", self._tag_step, stack.across - 1, 0, 0, 0, *shift, about="stack")
        if stack.up > 1:
            step = self._tag_step * stack.across
            deck.card("GM", step, stack.up - 1, 0, 0, 0, 0, 0, stack.up_spacing, about="stack")
        if (aside := (stack.across - 1) * stack.across_spacing / 2) or self._stack_drop:
            deck.card("GM", 0, 0, 0, 0, 0, 0, number(-aside, 9), number(-self._stack_drop, 9))
        if self._height:
            deck.card("GM", 0, 0, 0, 0, 0, 0, 0, "height")
        deck.card("GE", int(self._grounded))

    def _material(self) -> None:
        material = self._model.environment.material
        if material and material not in _METALS:
            raise Refusal(f"its material is of type {material:g}, which is not known")
        if material:
            self._deck.card("LD", 5, 0, 0, 0, *_METALS[int(material)], about="wire loss")
            self._deck.note(
                "wire loss is spread along the wires, where MMANA lumps it at their middles"
            )
        if material == 7:
            self._deck.warn("the file does not store its user-defined metal, so copper is taken")

    def _load(self, load: Load, tag: int, place: str) -> None:
        def card(name: str, kind: int, *values: float | str) -> None:
            self._deck.card(name, kind, tag, place, place, *values, about=load.position.text)

        if load.kind == 1:
            card("LD", 4, *load.values[:2])
        elif load.kind == 2:
            if any(load.values[2 * LAPLACE_TERMS :]):
                raise Refusal(f"the Laplace load at {load.position.text} is of too high an order")
            card("LP", 0, *(number(value, 10) for value in load.values[: 2 * LAPLACE_TERMS]))
        else:
            microhenries, picofarads, q, *_ = *load.values, 0.0
            coil, capacitor = henries(microhenries * 1e-6), farads(picofarads * 1e-12)
            trap = bool(microhenries and picofarads)
            if q > 0:
                qs = (q,) if microhenries else (0, q)
                card("LQ", 2 if trap else 0, 0, coil, capacitor, *qs)
            else:
                card("LD", 1 if trap else 0, 0, coil, capacitor)

    def _conditions(self) -> None:
        deck, environment = self._deck, self._model.environment
        if environment.ground == 1:
            deck.card("GN", 1)
        elif environment.ground == 2:
            deck.card("GN", 3, 0, 0, 0, *_SOIL)
            deck.note(
                "the file does not store its soil, so average soil is taken for the far field"
            )
        if environment.reference_ohms > 0 and environment.reference_ohms != 50:
            deck.card("Z0", environment.reference_ohms)
        if environment.reference_reactance:
            deck.note("the reference for SWR is a resistance here; its reactance is left out")
        if not self._model.frequency_mhz:
            deck.note(f"the file has no frequency, so {_USUAL_MHZ} MHz is taken, as in MMANA-GAL")
        deck.card("FR", 0, 1, 0, 0, number(self._mhz, 9))
        deck.card("XQ")
