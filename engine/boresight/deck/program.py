"""NEC's rules of card order, which turn control cards into explicit runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.deck import controls, parts
from boresight.deck.card_codes import (
    LOAD_CARDS,
    NETWORK_CARDS,
    OFF,
    SOLVING_CARDS,
    CliffEdge,
    CurrentListing,
    LoadType,
    PatternMode,
    clears_group,
    covers_all_wires,
    is_source,
)
from boresight.deck.card_fields import EK, GD, GN, KH, LD, NT, PL, PT, RP, UM, XQ, Z0
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect, DialectChoice, is_gn_3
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
_GROUPS = {"EX": "EX", "CP": "CP"} | dict.fromkeys(LOAD_CARDS, "LD")
_GROUPS |= dict.fromkeys(NETWORK_CARDS, "TL and NT")
_KEEP_GROUP_OPEN = ("PT", "PQ", "PL", "IS", "Z0")  # a group goes on after these
_NEED_NO_NEW_SOLVE = (*SOLVING_CARDS, "PT", "PQ", "PL", "GD", "WG", "Z0")
# The cards that the method of another card handles.
_HANDLED_AS = dict.fromkeys(NETWORK_CARDS, "NT") | dict.fromkeys(LOAD_CARDS, "LD")
_HANDLED_AS |= dict.fromkeys(("NH", "LE", "LH"), "NE")

_LINEAR_CLIFF_MODES = (PatternMode.LINEAR_CLIFF, PatternMode.SCREEN_AND_LINEAR_CLIFF)
_CIRCULAR_CLIFF_MODES = (PatternMode.CIRCULAR_CLIFF, PatternMode.SCREEN_AND_CIRCULAR_CLIFF)
# XQ's own patterns run from the zenith to the horizon, at the angles phi that its field picks.
_XQ_THETA = Steps(0, 1, 91)
_XQ_PHI = {0: None, 1: Steps(0, 0, 1), 2: Steps(90, 0, 1), 3: Steps(0, 90, 2)}


def _refusal_message(card: Card, refusal: Refusal) -> str:
    """Put the card's name before a refusal: as its subject, unless it is a sentence already."""
    is_sentence = str(refusal).startswith(("this", "the ", "'"))
    return f"{card.name}: {refusal}" if is_sentence else f"{card.name} {refusal}"


class Program:
    """Follows one model's control cards in order, as NEC does, and collects the runs they ask for.

    Most cards change the state, such as the frequency or the loads. A card that solves, such as RP
    or XQ, turns that state into runs. Each card is handled by the method of its name, such as
    `_fr`. `usage` is the deck's dialect. The results are in `runs`, `stored` and `problems`.
    """

    def __init__(
        self, setup: Setup, tags: Tags, usage: DialectChoice, stores: Stores, path: Path | None
    ) -> None:
        self.runs: list[Run] = []
        self.stored: list[StoredStructure] = []
        self.problems: list[Problem] = []
        self.cell: tuple[int, int] | None = None  # see `Builder.symmetric_cell`
        self.left_out: set[int] = set()  # see `Builder.left_out`
        self.leeson = False  # whether stepped tubing is corrected
        self._setup, self._tags, self._dialect_choice = setup, tags, usage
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
        self._cliff_card: Card | None = None  # the GD or GN that gives a second ground
        self._requests: list[Request] = []  # patterns and near fields that wait for a run
        self._changes: list[Card] = []  # the cards that have changed the state since the last run
        self._open_group = ""  # that of the last card, which the next card may add to
        self._swept = False  # whether the last runs were a sweep
        self._field_points = 0  # asked for so far, which is limited
        self._faultless = True
        self._has_source = True  # whether there is an EX card anywhere in the model
        self._corrections: dict[tuple[object, ...], Correction] = {}

    def follow(self, cards: Sequence[Card], end_line: int) -> None:
        """Act on the control cards. If none of them solves, act as if an XQ stood on `end_line`."""
        self._has_source = any(card.name == "EX" for card in cards)
        solving = [card.line for card in cards if card.name in (*SOLVING_CARDS, "WG")]
        last_solving_line = max(solving, default=0)
        for card in cards:
            if card.broken:
                self._faultless = False
            elif card.line > last_solving_line and self.runs and not self._requests:
                self._take_after_last_run(card)
            else:
                self._attempt(card, self._take)
        driven = self._sources or self._incident
        only_stores = self.stored and not driven
        if self._requests or not (self.runs or only_stores):
            self._attempt(Card("XQ", end_line), self._implied_xq)
        elif self._changes and self._faultless:
            self._report(
                self._changes[0].line,
                f"{self._changes[0].name} comes after the last card that solves, so it has no "
                "effect; move it up, or add XQ or RP below it",
            )

    def _attempt(self, card: Card, step: Callable[[Card], None]) -> None:
        """Call `step` on a card, and turn any refusal into an error on its line."""
        try:
            step(card)
        except Refusal as refusal:
            self.problems.append(Problem(card.line, _refusal_message(card, refusal)))
            self._faultless = False

    def _take_after_last_run(self, card: Card) -> None:
        """Take a card that follows the last run, where its faults can do no harm."""
        try:
            self._take(card)
        except Refusal as refusal:
            self._changes = [other for other in self._changes if other is not card]
            self._report(
                card.line,
                f"{_refusal_message(card, refusal)}; no run follows, so it is passed over",
            )

    def _report(self, line: int, message: str, severity: Severity = "warning") -> None:
        self.problems.append(Problem(line, message, severity))

    def _take(self, card: Card) -> None:
        """Act on one card, after noting what it does to the groups and to the need for a solve."""
        group = _GROUPS.get(card.name, card.name)
        if card.name in _GROUPS and group != self._open_group:
            self._start_group(card, group)
        if card.name not in _KEEP_GROUP_OPEN:
            self._open_group = group
        if card.name not in _NEED_NO_NEW_SOLVE:
            self._changes.append(card)
        handler = getattr(self, f"_{_HANDLED_AS.get(card.name, card.name).lower()}")
        handler(card)

    def _start_group(self, card: Card, group: str) -> None:
        """Forget the cards of an earlier group of this kind, with a warning if no run used them."""
        lost = [earlier for earlier in self._changes if _GROUPS.get(earlier.name) == group]
        if lost and not (clears_group(card) or clears_group(lost[-1])):
            self._report(
                card.line,
                f"this {card.name} discards the {lost[0].name} on line {lost[0].line}, since other "
                f"cards come between them; put all {group} cards in a row",
            )
        self._changes = [earlier for earlier in self._changes if _GROUPS.get(earlier.name) != group]
        if group == "EX":
            self._sources, self._incident = [], ()
        elif group == "LD":
            self._loads = []
        elif group == "CP":
            self._coupled = []
        else:
            self._networks = []

    def _fr(self, card: Card) -> None:
        """Set the frequencies, with a warning if that loses some which no run has used."""
        wanted = controls.frequencies(card)
        unchanged = np.allclose(wanted, self._setup.frequency_mhz, rtol=1e-9, atol=0)
        self._require_as_stored(unchanged, "frequency")
        earlier = [other for other in self._changes[:-1] if other.name == "FR"]
        if earlier and not set(self._frequencies) <= set(wanted):
            low, high = min(self._frequencies), max(self._frequencies)
            band = f"{low:g} to {high:g}" if low < high else f"{low:g}"
            self._report(
                earlier[-1].line,
                f"{band} MHz is never solved, since the FR on line {card.line} replaces this one; "
                "put XQ or RP after each FR",
            )
        self._frequencies = wanted

    def _gn(self, card: Card) -> None:
        """Set the ground. The card is kept, since its soil may depend on the frequency."""
        ground = controls.ground(card, self._dialect_choice.dialect, self._frequencies[0])
        self._require_as_stored(ground == replace(self._setup.ground, cliff=None), "ground")
        self._ground_card = card
        if not ground.screen:  # a screen uses the fields of the second ground for its radii
            if card[GN.SECOND_PERMITTIVITY]:
                self._cliff_card = card
            elif self._cliff_card and self._cliff_card.name == "GN":
                self._cliff_card = None
        choice = self._dialect_choice
        if is_gn_3(card) and not choice.chosen and choice.dialect != Dialect.NEC5:
            message = f"GN 3 is taken as {ground.kind}, as in {choice.dialect}"
            self._report(card.line, f"{message}; choose another dialect if that is wrong", "note")

    def _require_as_stored(self, same: bool, what: str) -> None:
        """Refuse a change to something that a stored structure's matrix depends on."""
        if (stored := self._setup.stored) and not same:
            raise Refusal(
                f"cannot change the {what} of a stored structure ({stored.setup.frequency_mhz:g} "
                f"MHz, {stored.setup.ground}); change it in the deck that stores {stored.name}"
            )

    def _gd(self, card: Card) -> None:
        """Set the second ground, beyond a cliff."""
        self._cliff_card = card
        if self._nec4_cliff():
            self._changes.append(card)

    def _nec4_cliff(self) -> CliffEdge | None:
        """Return the edge that a GD in NEC-4's form gives, which holds whatever RP's mode is."""
        card = self._cliff_card
        if not (card and card.name == "GD" and self._dialect_choice.allows_nec4):
            return None
        is_given = card[GD.EDGE] in (CliffEdge.LINEAR, CliffEdge.CIRCULAR)
        return CliffEdge(card.whole(GD.EDGE)) if is_given else None

    def _um(self, card: Card) -> None:
        """Put the wires in an endless medium."""
        medium = controls.medium(card[UM.PERMITTIVITY], card[UM.CONDUCTIVITY], self._frequencies[0])
        self._require_as_stored(medium == self._setup.medium, "medium")
        self._setup = replace(self._setup, medium=medium)

    def _ek(self, card: Card) -> None:
        """Choose the extended or the thin-wire kernel."""
        self._setup = replace(self._setup, extended_kernel=card[EK.KERNEL] != OFF)

    def _kh(self, card: Card) -> None:
        """Set the range beyond which segments act on each other as current elements."""
        if card[KH.RANGE] <= 0:
            raise Refusal("needs a range above 0, in field 5")
        self._setup = replace(self._setup, lumped_beyond=card[KH.RANGE])

    def _ld(self, card: Card) -> None:
        self._add_load(card, self._loads)

    def _is(self, card: Card) -> None:
        self._add_load(card, self._sheaths)

    def _add_load(self, card: Card, loads: list[Load]) -> None:
        """Add a card's load to a list, or empty the list if the card says to."""
        if clears_group(card):
            loads.clear()
            return
        tag, first, last = card.values_in(LD.RANGE)
        if tag and tag in self.left_out and tag not in self._tags.drawn.tag:
            self._report(card.line, "this load is on a wire of no segments, so it is left out")
            return
        chosen = self._tags.span(card)
        if self._setup.stored and covers_all_wires(card):  # stored wires keep their own loads
            chosen = chosen[len(self._setup.stored.setup.structure.segments) :]
        if not card.percent and first and last - first >= len(chosen):
            self._report(card.line, f"{card.name} names segments past the end of the wire", "note")
        if card.end(LD.LAST_SEGMENT) not in (None, card.end(LD.FIRST_SEGMENT)):
            raise Refusal("names different ends in its two segment fields; make them alike")
        load = controls.load(card, chosen, self._tags.end(card, LD.FIRST_SEGMENT))
        has_resistance = card.name == "LD" and card[LD.TYPE] < LoadType.CONDUCTIVITY
        if has_resistance and card[LD.RESISTANCE] < 0:
            self._report(card.line, "this load has a negative resistance, so it supplies power")
        if load.kind in (LoadKind.INSULATION, LoadKind.SHEATH):
            load, warning = controls.fitted_insulation(load, self._tags.drawn)
            if warning:
                self._report(card.line, warning)
        if load.end is not None:
            for _ in filter(self._is_free_end, self._as_solved(load).places):
                self._report(card.line, "this load is at a free end, where it has no effect")
        loads.append(load)

    def _is_free_end(self, place: Place) -> bool:
        """Say whether a place is the end of a wire that joins neither another nor the ground."""
        if not isinstance(place, SegmentEnd):
            return False
        setup, end = self._setup, (place.segment, place.end)
        earthed = setup.earthed and setup.structure.segments.on_ground[end]
        return bool(setup.structure.free_ends[end] and not earthed)

    def _ex(self, card: Card) -> None:
        """Add a source, or replace all the sources with an incident field."""
        mixed = "this EX replaces those above it: an incident field cannot be mixed with others"
        if not is_source(card):
            if self._sources or self._incident:
                self._report(card.line, mixed)
            self._sources, self._incident = [], controls.incident_fields(card)
            return
        source = controls.source(card, self._tags)
        if self._is_free_end(source.place):
            name = place_name(source.place, self._setup.structure.segments)
            raise Refusal(f"names {name}, which is a free end; no current can flow there")
        if self._incident:
            self._report(card.line, mixed)
        for earlier in [other for other in self._sources if other.place == source.place]:
            if self._dialect_choice.dialect == Dialect.NEC5 and earlier.kind == source.kind:
                source = replace(source, value=source.value + earlier.value)
                self._report(card.line, f"this EX adds to the one on line {earlier.line}", "note")
            else:
                self._report(
                    card.line, f"this EX replaces the one on line {earlier.line}: same segment"
                )
            self._sources.remove(earlier)
        self._sources.append(source)
        self._incident = ()

    def _nt(self, card: Card) -> None:
        """Add a line or another network, or remove them all."""
        if clears_group(card):
            self._networks = []
        else:
            self._networks += parts.networks(card, self._tags, self._setup.structure.segments)

    def _cp(self, card: Card) -> None:
        """Add to the segments whose coupling is wanted."""
        for tag_field in NT.PLACES:
            if not card[tag_field + 1]:  # a segment of 0 leaves that place out
                continue
            place = self._tags.place(card, tag_field)
            if not isinstance(place, int):
                raise Refusal("takes segments of wires, and not circuit nodes")
            self._coupled.append(place)

    def _pt(self, card: Card) -> None:
        """Choose the currents that the report lists. A style out of range is brought into it."""
        names_no_segments = card[PT.FIRST_SEGMENT] == 0 and card[PT.STYLE] != CurrentListing.NONE
        style = card.whole(PT.STYLE)
        if names_no_segments or style < CurrentListing.ALL:
            style = CurrentListing.ALL
        elif style > CurrentListing.NORMALISED:
            style = CurrentListing.RECEIVED_AND_NORMALISED
        chosen = self._listed_segments(card) if style >= CurrentListing.RANGE else None
        self._listing = replace(self._listing, current_style=int(style), current_segments=chosen)

    def _pq(self, card: Card) -> None:
        """Choose the charges that the report lists."""
        listed = card[PT.STYLE] != OFF
        chosen = self._listed_segments(card) if listed and card[PT.FIRST_SEGMENT] else None
        self._listing = replace(self._listing, charges=listed, charge_segments=chosen)

    def _listed_segments(self, card: Card) -> Array:
        return self._tags.solved(self._tags.span(card))

    def _pl(self, card: Card) -> None:
        """Ask for a plot file, or for none."""
        if card[PL.TABLE] not in (0, 1, 2, 3):
            raise Refusal("writes currents (1), near fields (2) or patterns (3)")
        deck_name = self._path.stem if self._path else "deck"
        name = plain_name(card.text) if card.text else f"{deck_name}.plt"
        table, form, component, extra = map(card.whole, PL.OPTIONS)
        plot = PlotFile(name, (table, form, component, extra), card.line) if table else None
        self._listing = replace(self._listing, plot=plot)
        if self.runs and not self._changes:  # the next request will be added to the last run
            last = self.runs[-1]
            self.runs[-1] = replace(last, listing=replace(last.listing, plot=plot))

    def _z0(self, card: Card) -> None:
        if card[Z0.IMPEDANCE] <= 0:
            raise Refusal("needs an impedance above 0")

    def _wg(self, card: Card) -> None:
        """Store the structure, for a GF card to read."""
        if len(self._frequencies) > 1:
            raise Refusal("stores one frequency, but FR gives a sweep")
        self.stored.append(self._stores.keep(card, self._current_setup()))
        if not self.runs:  # storing has used every change but the sources
            self._changes = [earlier for earlier in self._changes if earlier.name == "EX"]

    def _ground(self) -> Ground:
        """Return the ground as the cards now give it, with the cliff of a GD in NEC-4's form."""
        ground, mhz = self._setup.ground, self._frequencies[0]
        if self._ground_card:
            ground = controls.ground(self._ground_card, self._dialect_choice.dialect, mhz)
        if self._cliff_card and (edge := self._nec4_cliff()) and ground.present:
            cliff = controls.cliff(self._cliff_card, edge == CliffEdge.CIRCULAR, mhz)
            # Perfect ground for the currents, and soil for the far field, is MININEC's ground.
            everywhere = cliff.circular and cliff.distance == 0 and cliff.drop == 0
            if everywhere and ground.kind == GroundKind.PERFECT:
                return Ground(GroundKind.MININEC, cliff.medium)
            return replace(ground, cliff=cliff)
        return ground

    def _repeated_loads(self) -> list[Load]:
        """Return the loads as NEC applies them: every copy by GR or GX takes those of the first."""
        if not self.cell:
            return self._loads
        cell_size, line = self.cell
        count = len(self._tags.drawn)
        cell_starts = np.arange(0, count, cell_size)[:, None]

        def on_every_copy(load: Load) -> Load:
            in_first_cell = load.segments[load.segments < cell_size]
            return replace(load, segments=(cell_starts + in_first_cell).ravel())

        repeated = [on_every_copy(load) if load.end is None else load for load in self._loads]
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
        self._report(at_fault.line, message)
        return [load for load in repeated if len(load.segments)]

    def _as_solved(self, load: Load) -> Load:
        """Return a load on the solved segments, which differ from those drawn if wires overlap."""
        chosen = self._tags.solved(load.segments)
        return load if chosen is load.segments else replace(load, segments=chosen)

    def _current_setup(self) -> Setup:
        stored_loads = self._setup.stored.setup.loads if self._setup.stored else ()
        own = (self._as_solved(load) for load in (*self._repeated_loads(), *self._sheaths))
        loads = (*stored_loads, *own)
        mhz = self._frequencies[0]
        return replace(self._setup, frequency_mhz=mhz, ground=self._ground(), loads=loads)

    def _rp(self, card: Card) -> None:
        """Solve, with a far-field pattern or the ground wave."""
        mode, ground = card.whole(RP.MODE), self._ground()
        if mode not in list(PatternMode):
            raise Refusal(f"mode {mode} is not known; the modes are 0 to 6")
        if mode == PatternMode.GROUND_WAVE:
            if self._cliff_card and ground.present and not ground.cliff:
                message = "RP 1 takes the first ground all the way out, and ignores the second"
                self._report(card.line, f"{message} on line {self._cliff_card.line}")
            self._execute(card, controls.ground_wave(card))
            return
        if mode >= PatternMode.SCREEN and ground.present:
            if not ground.screen:
                raise Refusal(f"{mode} needs a radial screen, but GN gives none")
            ground = replace(ground, screen=replace(ground.screen, in_pattern=True))
        if mode in _LINEAR_CLIFF_MODES + _CIRCULAR_CLIFF_MODES and ground.present:
            if not self._cliff_card:
                raise Refusal(f"{mode} needs a second medium; give one on a GD card above")
            circular = mode in _CIRCULAR_CLIFF_MODES
            cliff = controls.cliff(self._cliff_card, circular, self._frequencies[0])
            ground = replace(ground, cliff=cliff)
        elif self._cliff_card and self._cliff_card.name == "GD" and not self._nec4_cliff():
            self._report(
                card.line, f"RP {mode} ignores the GD card; a cliff needs mode 2 or 3", "note"
            )
        own_ground = None if mode == PatternMode.FAR_FIELD else ground
        self._execute(card, controls.pattern(card, own_ground))

    def _xq(self, card: Card) -> None:
        """Solve, with the simple pattern that the card may ask for."""
        if card[XQ.CUTS] not in _XQ_PHI:
            raise Refusal("takes 0, 1, 2 or 3")
        phi = _XQ_PHI[card.whole(XQ.CUTS)]
        request = PatternRequest(_XQ_THETA, phi, major_minor=True, line=card.line) if phi else None
        self._execute(card, request)

    def _ne(self, card: Card) -> None:
        """Solve, with a near field. In a sweep it waits for the next RP or XQ."""
        request = controls.near_field(card)
        if len(self._frequencies) == 1:
            self._execute(card, request)
            return
        for lost in self._requests:
            message = "a sweep has one near field, so this card replaces the one on line"
            self._report(card.line, f"{message} {lost.line}; give each its own FR and XQ")
        self._requests = [request] if request else []

    def _implied_xq(self, card: Card) -> None:
        """Solve at the end of a model whose cards have not, or say that nothing drives it."""
        self._feed_coupled(card)
        if self._sources or self._incident:
            self._execute(card, None)
        elif self._faultless:
            message = "nothing drives the model; add a source: EX 0 tag segment"
            self.problems.append(Problem(card.line, message, kind=ProblemKind.NO_SOURCE))

    def _feed_coupled(self, card: Card) -> None:
        """Feed the first segment of a CP card if the deck has no source, as coupling needs none."""
        if self._coupled and not self._has_source:
            name = self._setup.structure.segments.name(self._coupled[0])
            self._report(card.line, f"there is no source, so {name} is fed with 1 V", "note")
            self._sources = [Source(SourceKind.VOLTAGE, self._coupled[0], 1 + 0j, card.line)]

    def _circuit(self) -> tuple[tuple[Source, ...], tuple[AnyNetwork, ...]]:
        """Return the sources and networks for a run, without the parts that lead to no wire."""
        sources, networks, loose = parts.anchored(self._sources, self._networks)
        for part in loose:
            if isinstance(part, Source):
                raise Refusal(f"cannot be run: the source on line {part.line} leads to no wire")
            self._report(part.line, f"this {part.title} leads to no wire, so it is left out")
        return sources, networks

    def _with_leeson(self, run: Run) -> Setup:
        """Return the run's setup, ready to take Leeson's correction at each frequency."""
        setup = run.setup
        if not self.leeson:
            return setup
        if setup.stored or self.stored:
            self._report(run.line, "Leeson's correction is not applied to a stored structure")
            return setup
        gaps = (*run.gaps, *(gap for load in setup.loads if load.lumped for gap in load.places))
        key = (setup.ground.present, *gaps)
        if key not in self._corrections:
            self._corrections[key] = Correction.of(setup.structure, setup.earthed_ends, gaps)
        correction = self._corrections[key]
        return replace(setup, leeson=correction) if correction.elements else setup

    def _with_capable_solver(self, run: Run) -> Setup:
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
        """Solve, for a card such as RP or XQ, and compute the fields that are waiting.

        If nothing has changed since the last run, that run takes the requests. Otherwise there is
        a new run for each frequency and each incident field.
        """
        if request:
            self._requests.append(request)
        self._feed_coupled(card)
        if not (self._sources or self._incident):
            return  # the request waits for a source, as xnec2c allows
        requests, self._requests = tuple(self._requests), []
        needs_solve = bool(self._changes) or not self.runs
        new_runs = len(self._frequencies) * max(len(self._incident), 1) if needs_solve else 0
        limits.require_count(len(self.runs) + new_runs, limits.RUNS, "runs")
        self._field_points += max(new_runs, 1) * sum(each.size for each in requests)
        limits.require_count(self._field_points, limits.FIELD_POINTS, "field points")
        if self._swept and requests and not any(each.name == "FR" for each in self._changes):
            message = f"this {card.name} is for the sweep's last frequency only"
            self._report(card.line, f"{message}; repeat the FR card above it for them all", "note")
        if needs_solve:
            self._add_runs(card, requests)
        else:
            self.runs[-1] = replace(self.runs[-1], requests=self.runs[-1].requests + requests)

    def _add_runs(self, card: Card, requests: tuple[Request, ...]) -> None:
        """Turn the present state into runs. As in NEC, only a sweep's last frequency remains."""
        sources, networks = self._circuit()
        coupled = tuple(dict.fromkeys(self._coupled))
        first = Run(self._current_setup(), sources, None, networks, (), coupled, line=card.line)
        setup = self._with_leeson(replace(first, setup=self._with_capable_solver(first)))
        for mhz in self._frequencies:
            at_mhz = setup.at(mhz)
            self.runs += [
                Run(at_mhz, sources, wave, networks, requests, coupled, self._listing, card.line)
                for wave in self._incident or (None,)
            ]
        self._swept = len(self._frequencies) > 1
        self._frequencies = self._frequencies[-1:]
        self._changes, self._coupled = [], []
