"""NEC's rules of card order, which turn control cards into explicit runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from boresight import limits
from boresight.deck import controls, parts
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect, Usage
from boresight.deck.stores import Stores
from boresight.deck.tags import Tags
from boresight.files import plain_name
from boresight.model.ground import Ground, GroundKind
from boresight.model.leeson import Correction
from boresight.model.loads import Load, LoadKind, load_labels
from boresight.model.networks import AnyNetwork
from boresight.model.places import Place, SegmentEnd, place_name
from boresight.model.requests import Listing, PatternRequest, PlotFile, Request, Steps
from boresight.model.run import Run, Setup, StoredStructure
from boresight.model.sources import CurrentElement, PlaneWave, Source, SourceKind
from boresight.model.support import run_refusals
from boresight.problems import Problem, ProblemKind, Refusal, Severity
from boresight.solver_names import GALERKIN, NEC2

# Cards in a row of one group add up; a later group replaces them.
_GROUPS = {"EX": "EX", "CP": "CP"} | dict.fromkeys(("LD", "LQ", "LP"), "LD")
_GROUPS |= dict.fromkeys(parts.NETWORK_CARDS, "TL and NT")
_EXECUTING = ("RP", "XQ", "NE", "NH", "LE", "LH")
_TRANSPARENT = ("PT", "PQ", "PL", "IS", "Z0")  # they do not end a group
_NO_NEW_SOLVE = (*_EXECUTING, "PT", "PQ", "PL", "GD", "WG", "Z0")


def _sentence(card: Card, refusal: Refusal) -> str:
    joint = ": " if str(refusal).startswith(("this", "the ", "'")) else " "
    return f"{card.name}{joint}{refusal}"


def _clears(card: Card) -> bool:
    """Say whether the card only removes the earlier ones of its group."""
    if card.name in ("TL", "NT"):
        return card[1] == -1
    return card.name in ("LD", "IS") and card[0] == -1


class Program:
    """Follows one model's control cards in order, as NEC does, and collects the runs they ask for.

    Most cards change the state, such as the frequency or the loads. A card that solves, such as RP
    or XQ, turns that state into runs. Each card is handled by the method of its name, such as
    `_fr`. The results are in `runs`, `stored` and `problems`.
    """

    def __init__(
        self, setup: Setup, tags: Tags, usage: Usage, stores: Stores, path: Path | None
    ) -> None:
        self.runs: list[Run] = []
        self.stored: list[StoredStructure] = []
        self.problems: list[Problem] = []
        self.cell: tuple[int, int] | None = None  # see `Builder.symmetric_cell`
        self.left_out: set[int] = set()  # see `Builder.left_out`
        self.leeson = False  # whether stepped tubing is corrected
        self._setup, self._tags, self._usage = setup, tags, usage
        self._stores, self._path = stores, path
        self._frequencies = [setup.frequency_mhz]
        self._loads: list[Load] = []
        self._sheaths: list[Load] = []
        self._sources: list[Source] = []
        self._incident: Sequence[PlaneWave | CurrentElement] = ()
        self._networks: list[AnyNetwork] = []
        self._coupled: list[int] = []
        self._listing = Listing()
        self._ground_card: Card | None = None
        self._cliff_card: Card | None = None
        self._waiting: list[Request] = []
        self._unused: list[Card] = []  # changes that no run has seen yet
        self._previous = ""
        self._swept = False
        self._points = 0
        self._sound = True
        self._has_source = True
        self._corrections: dict[tuple[object, ...], Correction] = {}

    def follow(self, cards: Sequence[Card], end_line: int) -> None:
        """Act on the control cards. If none of them solves, act as if an XQ stood on `end_line`."""
        self._has_source = any(card.name == "EX" for card in cards)
        last = max((card.line for card in cards if card.name in (*_EXECUTING, "WG")), default=0)
        for card in cards:
            self._sound &= not card.broken
            if not card.broken:
                idle = card.line > last and bool(self.runs) and not self._waiting
                self._attempt(card, self._take_idle if idle else self._take)
        driven = self._sources or self._incident
        if self._waiting or (not self.runs and (driven or not self.stored)):
            self._attempt(Card("XQ", end_line), self._finish)
        elif self._unused and self._sound:
            self._say(
                self._unused[0].line,
                f"{self._unused[0].name} comes after the last card that solves, so it has no "
                "effect; move it up, or add XQ or RP below it",
            )

    def _attempt(self, card: Card, step: Callable[[Card], None]) -> None:
        try:
            step(card)
        except Refusal as refusal:
            self.problems.append(Problem(card.line, _sentence(card, refusal)))
            self._sound = False

    def _take_idle(self, card: Card) -> None:
        """Take a card that follows the last run, where its faults can do no harm."""
        try:
            self._take(card)
        except Refusal as refusal:
            self._unused = [other for other in self._unused if other is not card]
            self._say(
                card.line, f"{_sentence(card, refusal)}; no run follows, so it is passed over"
            )

    def _say(self, line: int, message: str, severity: Severity = "warning") -> None:
        self.problems.append(Problem(line, message, severity))

    def _take(self, card: Card) -> None:
        group = _GROUPS.get(card.name, card.name)
        if card.name in _GROUPS and group != self._previous:
            self._start_group(card, group)
        if card.name not in _TRANSPARENT:
            self._previous = group
        if card.name not in _NO_NEW_SOLVE:
            self._unused.append(card)
        handlers = dict.fromkeys(parts.NETWORK_CARDS, self._nt)
        handlers |= {"LQ": self._ld, "LP": self._ld, "NH": self._ne, "LE": self._ne, "LH": self._ne}
        (handlers.get(card.name) or getattr(self, f"_{card.name.lower()}"))(card)

    def _start_group(self, card: Card, group: str) -> None:
        lost = [earlier for earlier in self._unused if _GROUPS.get(earlier.name) == group]
        if lost and not (_clears(card) or _clears(lost[-1])):
            self._say(
                card.line,
                f"this {card.name} discards the {lost[0].name} on line {lost[0].line}, since other "
                f"cards come between them; put all {group} cards in a row",
            )
        self._unused = [earlier for earlier in self._unused if _GROUPS.get(earlier.name) != group]
        if group == "EX":
            self._sources, self._incident = [], ()
        elif group == "LD":
            self._loads = []
        elif group == "CP":
            self._coupled = []
        else:
            self._networks = []

    def _fr(self, card: Card) -> None:
        wanted = controls.frequencies(card)
        self._require_as_stored(
            np.allclose(wanted, self._setup.frequency_mhz, 1e-9, 0), "frequency"
        )
        earlier = [other for other in self._unused[:-1] if other.name == "FR"]
        if earlier and not set(self._frequencies) <= set(wanted):
            low, high = min(self._frequencies), max(self._frequencies)
            band = f"{low:g} to {high:g}" if low < high else f"{low:g}"
            self._say(
                earlier[-1].line,
                f"{band} MHz is never solved, since the FR on line {card.line} replaces this one; "
                "put XQ or RP after each FR",
            )
        self._frequencies = wanted

    def _gn(self, card: Card) -> None:
        ground = controls.ground(card, self._usage.dialect, self._frequencies[0])
        self._require_as_stored(ground == replace(self._setup.ground, cliff=None), "ground")
        self._ground_card = card
        if not ground.screen and (card[6] or not self._cliff_card or self._cliff_card.name == "GN"):
            self._cliff_card = card if card[6] else None
        if card[0] == 3 and not self._usage.chosen and self._usage.dialect != Dialect.NEC5:
            message = f"GN 3 is taken as {ground.kind}, as in {self._usage.dialect}"
            self._say(card.line, f"{message}; choose another dialect if that is wrong", "note")

    def _require_as_stored(self, same: bool, what: str) -> None:
        if (stored := self._setup.stored) and not same:
            raise Refusal(
                f"cannot change the {what} of a stored structure ({stored.setup.frequency_mhz:g} "
                f"MHz, {stored.setup.ground}); change it in the deck that stores {stored.name}"
            )

    def _gd(self, card: Card) -> None:
        self._cliff_card = card
        if self._nec4_cliff():
            self._unused.append(card)

    def _nec4_cliff(self) -> int:
        card = self._cliff_card
        used = card and card.name == "GD" and self._usage.allows_nec4 and card[0] in (1, 2)
        return card.whole(0) if card and used else 0

    def _um(self, card: Card) -> None:
        medium = controls.medium(card[4], card[5], self._frequencies[0])
        self._require_as_stored(medium == self._setup.medium, "medium")
        self._setup = replace(self._setup, medium=medium)

    def _ek(self, card: Card) -> None:
        self._setup = replace(self._setup, extended_kernel=card[0] != -1)

    def _kh(self, card: Card) -> None:
        if card[4] <= 0:
            raise Refusal("needs a range above 0, in field 5")
        self._setup = replace(self._setup, lumped_beyond=card[4])

    def _ld(self, card: Card) -> None:
        self._add_load(card, self._loads)

    def _is(self, card: Card) -> None:
        self._add_load(card, self._sheaths)

    def _add_load(self, card: Card, loads: list[Load]) -> None:
        if _clears(card):
            loads.clear()
            return
        if card[1] and card[1] in self.left_out and card[1] not in self._tags.drawn.tag:
            self._say(card.line, "this load is on a wire of no segments, so it is left out")
            return
        chosen = self._tags.span(card)
        if self._setup.stored and not any(card.values[1:4]):
            chosen = chosen[len(self._setup.stored.setup.structure.segments) :]
        if not card.percent and card[2] and card[3] - card[2] >= len(chosen):
            self._say(card.line, f"{card.name} names segments past the end of the wire", "note")
        if card.end(3) not in (None, card.end(2)):
            raise Refusal("names different ends in its two segment fields; make them alike")
        load = controls.load(card, chosen, self._tags.end(card, 2))
        if card.name == "LD" and card[0] < 5 and card[4] < 0:
            self._say(card.line, "this load has a negative resistance, so it supplies power")
        if load.kind in (LoadKind.INSULATION, LoadKind.SHEATH):
            load, doubt = controls.fitted_insulation(load, self._tags.drawn)
            if doubt:
                self._say(card.line, doubt)
        for gap in () if load.end is None else self._as_solved(load).places:
            if self._is_free_end(gap):
                self._say(card.line, "this load is at a free end, where it has no effect")
        loads.append(load)

    def _is_free_end(self, place: Place) -> bool:
        if not isinstance(place, SegmentEnd):
            return False
        setup, end = self._setup, (place.segment, place.end)
        earthed = setup.earthed and setup.structure.segments.on_ground[end]
        return bool(setup.structure.free_ends[end] and not earthed)

    def _ex(self, card: Card) -> None:
        mixed = "this EX replaces those above it: an incident field cannot be mixed with others"
        if card.whole(0) not in controls.SOURCE_KINDS:
            if self._sources or self._incident:
                self._say(card.line, mixed)
            self._sources, self._incident = [], controls.incident_fields(card)
            return
        source = controls.source(card, self._tags)
        if self._is_free_end(source.place):
            name = place_name(source.place, self._setup.structure.segments)
            raise Refusal(f"names {name}, which is a free end; no current can flow there")
        if self._incident:
            self._say(card.line, mixed)
        for twin in [s for s in self._sources if s.place == source.place]:
            if self._usage.dialect == Dialect.NEC5 and twin.kind == source.kind:
                source = replace(source, value=source.value + twin.value)
                self._say(card.line, f"this EX adds to the one on line {twin.line}", "note")
            else:
                self._say(card.line, f"this EX replaces the one on line {twin.line}: same segment")
            self._sources.remove(twin)
        self._sources.append(source)
        self._incident = ()

    def _nt(self, card: Card) -> None:
        if _clears(card):
            self._networks = []
        else:
            self._networks += parts.networks(card, self._tags, self._setup.structure.segments)

    def _cp(self, card: Card) -> None:
        for place in (self._tags.place(card, field) for field in (0, 2) if card[field + 1]):
            if not isinstance(place, int):
                raise Refusal("takes segments of wires, and not circuit nodes")
            self._coupled.append(place)

    def _pt(self, card: Card) -> None:
        style = -2 if card[2] == 0 and card[0] != -1 else max(card.whole(0), -2)
        chosen = self._tags.solved(self._tags.span(card)) if style >= 0 else None
        style = 2 if style > 3 else style
        self._listing = replace(self._listing, current_style=style, current_segments=chosen)

    def _pq(self, card: Card) -> None:
        chosen = self._tags.solved(self._tags.span(card)) if card[0] != -1 and card[2] else None
        self._listing = replace(self._listing, charges=card[0] != -1, charge_segments=chosen)

    def _pl(self, card: Card) -> None:
        if card[0] not in (0, 1, 2, 3):
            raise Refusal("writes currents (1), near fields (2) or patterns (3)")
        name = (
            plain_name(card.text)
            if card.text
            else f"{self._path.stem if self._path else 'deck'}.plt"
        )
        options = (card.whole(0), card.whole(1), card.whole(2), card.whole(3))
        plot = PlotFile(name, options, card.line) if card[0] else None
        self._listing = replace(self._listing, plot=plot)
        if self.runs and not self._unused:
            self.runs[-1] = replace(
                self.runs[-1], listing=replace(self.runs[-1].listing, plot=plot)
            )

    def _z0(self, card: Card) -> None:
        if card[0] <= 0:
            raise Refusal("needs an impedance above 0")

    def _wg(self, card: Card) -> None:
        if len(self._frequencies) > 1:
            raise Refusal("stores one frequency, but FR gives a sweep")
        self.stored.append(self._stores.keep(card, self._current_setup()))
        self._unused = [earlier for earlier in self._unused if self.runs or earlier.name == "EX"]

    def _ground(self) -> Ground:
        ground, mhz = self._setup.ground, self._frequencies[0]
        if self._ground_card:
            ground = controls.ground(self._ground_card, self._usage.dialect, mhz)
        if self._cliff_card and self._nec4_cliff() and ground.present:
            cliff = controls.cliff(self._cliff_card, self._nec4_cliff() == 2, mhz)
            everywhere = cliff.circular and cliff.distance == 0 and cliff.drop == 0
            if everywhere and ground.kind == GroundKind.PERFECT:
                return Ground(GroundKind.MININEC, cliff.medium)
            return replace(ground, cliff=cliff)
        return ground

    def _repeated_loads(self) -> list[Load]:
        """NEC gives every copy that GR or GX made the loads of the first."""
        if not self.cell:
            return self._loads
        (size, line), count = self.cell, len(self._tags.drawn)
        starts = np.arange(0, count, size)[:, None]
        repeated = [
            replace(load, segments=(starts + load.segments[load.segments < size]).ravel())
            if load.end is None
            else load
            for load in self._loads
        ]
        changed = abs(load_labels(repeated, count) - load_labels(self._loads, count)) > 1e-9
        if not changed.any():
            return self._loads
        message = (
            f"as in NEC-2, every copy that line {line} makes takes the loads of the first, and no "
            "others; to load them differently, make the copies with GM"
        )
        at_fault = next(
            load for load in self._loads if len(load.segments) < count and load.end is None
        )
        self._say(at_fault.line, message)
        return [load for load in repeated if len(load.segments)]

    def _as_solved(self, load: Load) -> Load:
        chosen = self._tags.solved(load.segments)
        return load if chosen is load.segments else replace(load, segments=chosen)

    def _current_setup(self) -> Setup:
        kept = self._setup.stored.setup.loads if self._setup.stored else ()
        own = (self._as_solved(load) for load in (*self._repeated_loads(), *self._sheaths))
        loads = (*kept, *own)
        mhz = self._frequencies[0]
        return replace(self._setup, frequency_mhz=mhz, ground=self._ground(), loads=loads)

    def _rp(self, card: Card) -> None:
        mode, ground = card.whole(0), self._ground()
        if not 0 <= mode <= 6:
            raise Refusal(f"mode {mode} is not known; the modes are 0 to 6")
        if mode == 1:
            if self._cliff_card and ground.present and not ground.cliff:
                message = "RP 1 takes the first ground all the way out, and ignores the second"
                self._say(card.line, f"{message} on line {self._cliff_card.line}")
            self._execute(card, controls.ground_wave(card))
            return
        if mode >= 4 and ground.present:
            if not ground.screen:
                raise Refusal(f"{mode} needs a radial screen, but GN gives none")
            ground = replace(ground, screen=replace(ground.screen, in_pattern=True))
        if mode in (2, 3, 5, 6) and ground.present:
            if not self._cliff_card:
                raise Refusal(f"{mode} needs a second medium; give one on a GD card above")
            cliff = controls.cliff(self._cliff_card, mode in (3, 6), self._frequencies[0])
            ground = replace(ground, cliff=cliff)
        elif self._cliff_card and self._cliff_card.name == "GD" and not self._nec4_cliff():
            self._say(
                card.line, f"RP {mode} ignores the GD card; a cliff needs mode 2 or 3", "note"
            )
        self._execute(card, controls.pattern(card, ground if mode else None))

    def _xq(self, card: Card) -> None:
        cuts = {0: None, 1: Steps(0, 0, 1), 2: Steps(90, 0, 1), 3: Steps(0, 90, 2)}
        if card[0] not in cuts:
            raise Refusal("takes 0, 1, 2 or 3")
        phi = cuts[card.whole(0)]
        request = PatternRequest(Steps(0, 1, 91), phi, None, True, line=card.line) if phi else None
        self._execute(card, request)

    def _ne(self, card: Card) -> None:
        request = controls.near_field(card)
        if len(self._frequencies) == 1:
            self._execute(card, request)
            return
        for lost in self._waiting:
            message = "a sweep has one near field, so this card replaces the one on line"
            self._say(card.line, f"{message} {lost.line}; give each its own FR and XQ")
        self._waiting = [request] if request else []

    def _finish(self, card: Card) -> None:
        self._feed_coupled(card)
        if self._sources or self._incident:
            self._execute(card, None)
        elif self._sound:
            message = "nothing drives the model; add a source: EX 0 tag segment"
            self.problems.append(Problem(card.line, message, kind=ProblemKind.NO_SOURCE))

    def _feed_coupled(self, card: Card) -> None:
        """Coupling does not depend on the sources, so a deck that asks for it needs none."""
        if self._coupled and not self._has_source:
            name = self._setup.structure.segments.name(self._coupled[0])
            self._say(card.line, f"there is no source, so {name} is fed with 1 V", "note")
            self._sources = [Source(SourceKind.VOLTAGE, self._coupled[0], 1 + 0j, card.line)]

    def _circuit(self) -> tuple[tuple[Source, ...], tuple[AnyNetwork, ...]]:
        sources, networks, loose = parts.anchored(self._sources, self._networks)
        for part in loose:
            if isinstance(part, Source):
                raise Refusal(f"cannot be run: the source on line {part.line} leads to no wire")
            self._say(part.line, f"this {part.title} leads to no wire, so it is left out")
        return sources, networks

    def _corrected(self, run: Run) -> Setup:
        """Return the run's setup, ready to take Leeson's correction at each frequency."""
        setup = run.setup
        if not self.leeson:
            return setup
        if setup.stored or self.stored:
            self._say(run.line, "Leeson's correction is not applied to a stored structure")
            return setup
        gaps = (*run.gaps, *(gap for load in setup.loads if load.lumped for gap in load.places))
        key = (setup.ground.present, *gaps)
        if key not in self._corrections:
            self._corrections[key] = Correction.of(setup.structure, setup.earthed_ends, gaps)
        correction = self._corrections[key]
        return replace(setup, leeson=correction) if correction.elements else setup

    def _with_able_solver(self, run: Run) -> Setup:
        """Return the run's setup, changed to NEC-2's method if only that can take the model."""
        if run.setup.preferred_solver != GALERKIN:
            return run.setup
        obstacle = next(run_refusals(run, GALERKIN), None)
        if obstacle is None or any(run_refusals(run, NEC2)):
            return run.setup
        message = f"NEC-2's method is used unless a solver is chosen: {obstacle.message}"
        self.problems.append(replace(obstacle, message=message, severity="warning"))
        return replace(run.setup, preferred_solver=NEC2)

    def _execute(self, card: Card, request: Request | None) -> None:
        self._waiting += [request] if request else []
        self._feed_coupled(card)
        if not (self._sources or self._incident):
            return  # the request waits for a source, as xnec2c allows
        requests, self._waiting = tuple(self._waiting), []
        fresh = bool(self._unused) or not self.runs
        count = len(self._frequencies) * max(len(self._incident), 1) if fresh else 1
        limits.require_count(len(self.runs) + count * fresh, limits.RUNS, "runs")
        self._points += count * sum(r.size for r in requests)
        limits.require_count(self._points, limits.FIELD_POINTS, "field points")
        if self._swept and requests and not any(c.name == "FR" for c in self._unused):
            message = f"this {card.name} is for the sweep's last frequency only"
            self._say(card.line, f"{message}; repeat the FR card above it for them all", "note")
        if not fresh:
            self.runs[-1] = replace(self.runs[-1], requests=self.runs[-1].requests + requests)
            return
        sources, networks = self._circuit()
        coupled = tuple(dict.fromkeys(self._coupled))
        first = Run(self._current_setup(), sources, None, networks, (), coupled, line=card.line)
        setup = self._corrected(replace(first, setup=self._with_able_solver(first)))
        for mhz in self._frequencies:
            at = setup.at(mhz)
            self.runs += [
                Run(at, sources, wave, networks, requests, coupled, self._listing, card.line)
                for wave in self._incident or (None,)
            ]
        self._swept = len(self._frequencies) > 1
        self._frequencies, self._unused, self._coupled = self._frequencies[-1:], [], []
