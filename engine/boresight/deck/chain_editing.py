"""Changes to a feed chain, as new text for the deck. Everything else in the text stays as it is.

Each function takes a chain of one of the deck's runs, and raises `DeckError` in place of returning
text that is at fault.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from boresight.constants import LIGHT_SPEED
from boresight.deck.card_codes import NETWORK_CARDS, CircuitType, ExcitationType
from boresight.deck.card_fields import CL, EX, NT, TL, Z0
from boresight.deck.cards import Card
from boresight.deck.deck import Deck
from boresight.deck.dialect import read_differently
from boresight.deck.editing import fields_of, number_text, rounded, with_field
from boresight.deck.expressions import PLAIN_NUMBER
from boresight.deck.parts import networks
from boresight.deck.settings import with_settings
from boresight.deck.tags import Tags
from boresight.geometry.structure import Segments
from boresight.model.cables import Cable
from boresight.model.chain import Chain, Part, PartKind
from boresight.model.places import CIRCUIT_TAG, Place, SegmentEnd
from boresight.model.run import Run
from boresight.model.sources import Source, SourceKind
from boresight.problems import errors, fault

COIL_Q = 200.0
CAPACITOR_Q = 1000.0

_CARDS = {PartKind.TRANSFORMER: "XF", PartKind.SERIES: "ZS", PartKind.SHUNT: "ZP"}
_NO_TAGS = Tags(Segments.none(), {})

PlaceText = tuple[str, str]  # a tag and a segment, as a card spells them

_SHORT: PlaceText = (str(CIRCUIT_TAG), "0")
_NOT_YET_PLACED: PlaceText = ("0", "0")


@dataclass(frozen=True)
class NewPart:
    """A part that is not yet connected."""

    kind: PartKind
    values: tuple[float, ...]  # the fields of its card that follow the places

    @property
    def card_name(self) -> str:
        """The name of the card that describes this kind of part."""
        return _CARDS.get(self.kind, "CL")

    def unconnected(self) -> Part:
        """Return the part that its card would give, between two circuit nodes of its own."""
        between_nodes = (CIRCUIT_TAG, 1, CIRCUIT_TAG, 2, *self.values, *[0.0] * 6)
        (network,) = networks(Card(self.card_name, 0, between_nodes), _NO_TAGS, _NO_TAGS.drawn)
        return Part(self.kind, network, 0)


def _require_usable(cable: Cable) -> None:
    if not cable.impedance > 0:
        raise fault(0, "a line's impedance must be above 0")
    if not 0 < cable.velocity_factor <= 1:
        raise fault(0, "a velocity factor must be above 0, and cannot be above 1")


def line(cable: Cable, length_m: float, kind: PartKind = PartKind.LINE) -> NewPart:
    """Return a length of cable, as a line or a stub."""
    if not length_m > 0:
        raise fault(0, "a line's length must be above 0")
    _require_usable(cable)
    losses = cable.conductor_loss, cable.dielectric_loss
    return NewPart(kind, (cable.impedance, length_m, cable.velocity_factor, *losses))


def transformer(radio_ohms: float, antenna_ohms: float) -> NewPart:
    """Return an ideal transformer that makes `antenna_ohms` look like `radio_ohms`."""
    if not (radio_ohms > 0 and antenna_ohms > 0):
        raise fault(0, "a transformer's impedances must be above 0")
    return NewPart(PartKind.TRANSFORMER, (radio_ohms, antenna_ohms))


def coil(kind: PartKind, henries: float, q: float = COIL_Q) -> NewPart:
    """Return a coil, as a series or a shunt part. A Q of 0 means no loss."""
    resistance = farads = 0
    return NewPart(kind, (int(CircuitType.SERIES), resistance, henries, farads, q))


def capacitor(kind: PartKind, farads: float, q: float = CAPACITOR_Q) -> NewPart:
    """Return a capacitor, as a series or a shunt part. A Q of 0 means no loss."""
    resistance = henries = coil_q = 0
    return NewPart(kind, (int(CircuitType.SERIES), resistance, henries, farads, coil_q, q))


def usual_part(kind: PartKind, is_coil: bool, mhz: float, ohms: float, cable: Cable) -> NewPart:
    """Return a part for a user to start from, which has a modest effect on a line of `ohms`."""

    def round_number(value: float) -> float:
        return float(f"{value:.2g}")

    omega, wavelength = 2e6 * math.pi * mhz, LIGHT_SPEED / (1e6 * mhz) * cable.velocity_factor
    if kind == PartKind.TRANSFORMER:
        return transformer(ohms, 4 * ohms)
    if kind == PartKind.LINE:
        return line(cable, min(max(round_number(wavelength), 1.0), 20.0))
    if kind.is_stub:
        return line(cable, round_number(wavelength / 8), kind)
    reactance = ohms / 2 if kind == PartKind.SERIES else 2 * ohms
    if is_coil:
        return coil(kind, round_number(reactance / omega))
    return capacitor(kind, round_number(1 / (omega * reactance)))


@dataclass(frozen=True)
class _ChainCard:
    """One card of a chain."""

    text: str
    line: int | None  # None for a card that is to be added
    radio_side: int  # which of the card's two places faces the radio: 0 or 1
    node: PlaceText | None  # on its radio's side; None for a card that is across the chain


def with_parts(deck: Deck, chain: Chain, parts: Sequence[NewPart], at: int | None = None) -> str:
    """Add parts, listed from the antenna's side, after the first `at` of the chain's own.

    By default they go next to the radio. An EX 5 source becomes EX 0, as networks need.
    """
    links, nodes = _chain_cards(deck, chain), _unused_nodes(deck)
    index = len(_chain_cards(deck, replace(chain, parts=chain.parts[:at])))
    links[index:index] = [_new_chain_card(part, nodes) for part in parts]
    return _rewired(deck, chain, links)


def without_part(deck: Deck, chain: Chain, part: Part) -> str:
    """Remove a part's card, and join its neighbours."""
    kept = [link for link in _chain_cards(deck, chain) if link.line != part.network.line]
    return _rewired(deck, chain, kept)


def with_part_moved(deck: Deck, chain: Chain, part: Part, steps: int) -> str:
    """Move a part that many cards towards the radio, or if negative towards the antenna."""
    links = _chain_cards(deck, chain)
    index = [link.line for link in links].index(part.network.line)
    links.insert(max(index + steps, 0), links.pop(index))
    return _rewired(deck, chain, links)


def with_part_fields(deck: Deck, part: Part, fields: Mapping[int, float | str]) -> str:
    """Rewrite fields of a part's card, by index, with numbers or with expressions."""
    lines, index = deck.text.split("\n"), part.network.line - 1
    for field, value in fields.items():
        text = value if isinstance(value, str) else number_text(rounded(value))
        lines[index] = with_field(lines[index], field, text, deck.symbols)
    return _checked(deck, "\n".join(lines)).text


def with_cable(deck: Deck, part: Part, cable: Cable) -> str:
    """Give a CL card another cable's figures. Its length stays, and so does a crossing."""
    _require_usable(cable)
    old = card_of(deck, part)
    if old.name != "CL":
        raise fault(old.line, f"{old.name} has no velocity factor or loss; write it as CL")
    figures = {
        TL.IMPEDANCE: cable.impedance if old[TL.IMPEDANCE] > 0 else -cable.impedance,
        CL.VELOCITY_FACTOR: cable.velocity_factor,
        CL.CONDUCTOR_LOSS: cable.conductor_loss,
        CL.DIELECTRIC_LOSS: cable.dielectric_loss,
    }
    changed = {field: value for field, value in figures.items() if value != old[field]}
    return with_part_fields(deck, part, changed)


def with_stub_end(deck: Deck, part: Part, shorted: bool) -> str:
    """Short a stub's far end, or open it."""
    if shorted == (part.kind == PartKind.SHORTED_STUB):
        return deck.text
    _, node_number = _SHORT if shorted else next(_unused_nodes(deck))
    far_tag_field = NT.PLACES[1 - part.radio_side]
    return with_part_fields(deck, part, {far_tag_field + 1: node_number})


def with_drive_scaled(deck: Deck, chain: Chain, factor: complex) -> str:
    """Multiply the volts or amperes of a chain's source. Expressions in its card stay in force."""
    lines = deck.text.split("\n")
    for source in _cards_of_source(_runs_of_model(deck, chain), chain):
        card, value = lines[source.line - 1], source.value * factor
        _, words = fields_of(card, deck.symbols)
        texts = {index: word.text for index, word in enumerate(words)}
        real, imaginary = texts.get(EX.REAL) or "0", texts.get(EX.IMAGINARY) or "0"
        fields = [number_text(rounded(part)) for part in (value.real, value.imag)]
        if not (PLAIN_NUMBER.fullmatch(real) and PLAIN_NUMBER.fullmatch(imaginary)):
            # Write out the product (a + jb)(real + j imaginary).
            a, b = rounded(factor.real), rounded(factor.imag)
            fields = [f"{a}*({real}){-b:+}*({imaginary})", f"{b}*({real}){a:+}*({imaginary})"]
        for index, text in enumerate(fields, EX.REAL):
            card = with_field(card, index, text, deck.symbols)
        lines[source.line - 1] = card
    return _checked(deck, "\n".join(lines)).text


def with_reference(deck: Deck, ohms: float) -> str:
    """Record the impedance against which SWR is given, unless it already is the deck's."""
    if ohms == deck.reference_ohms:
        return deck.text
    lines = deck.text.split("\n")
    if card := next((card for card in deck.cards if card.name == "Z0"), None):
        old = lines[card.line - 1]
        lines[card.line - 1] = with_field(old, Z0.IMPEDANCE, number_text(ohms), deck.symbols)
    else:
        lines.insert(max(s.line for s in deck.run_at().sources), f"Z0 {number_text(ohms)}")
    return _checked(deck, "\n".join(lines)).text


def card_of(deck: Deck, part: Part) -> Card:
    """Return the card that gives a part."""
    return _card_on(deck, part.network.line)


def _card_on(deck: Deck, line_number: int) -> Card:
    return next(card for card in deck.cards if card.line == line_number)


def _place_text(deck: Deck, line_number: int, field: int, place: Place) -> PlaceText:
    """Return a place as a card spells it, so that symbols and percentages carry over."""
    card = _card_on(deck, line_number)
    _, words = fields_of(deck.text.split("\n")[line_number - 1], deck.symbols)
    tag, segment = (word.text or "0" for word in words[field : field + 2])
    if isinstance(place, SegmentEnd) and card.end(field + 1) is None:  # NEC-5's way of saying it
        percent = "%" if field + 1 in card.percent else ""
        segment = f"{abs(card[field + 1]):g}{percent}{'be'[place.end]}"
    return tag, segment


def _antenna_place(deck: Deck, chain: Chain) -> PlaceText:
    """Return the antenna's terminals as the card that is connected to them spells them."""
    for part in chain.parts:
        if not part.kind.is_across:
            antenna_field = NT.PLACES[1 - part.radio_side]
            return _place_text(deck, part.network.line, antenna_field, chain.antenna)
    return _place_text(deck, chain.source.line, EX.TAG, chain.antenna)


def _chain_cards(deck: Deck, chain: Chain) -> list[_ChainCard]:
    """Return the chain's cards in order. An LN card is two parts, and goes by its series one."""
    lines = deck.text.split("\n")
    series_lines = {part.network.line for part in chain.parts if not part.kind.is_across}
    links = []
    for part in chain.parts:
        number, side = part.network.line, part.radio_side
        if not part.kind.is_across:
            node = _place_text(deck, number, NT.PLACES[side], part.towards_radio)
            links.append(_ChainCard(lines[number - 1], number, side, node))
        elif number not in series_lines:
            if _card_on(deck, number).name == "LN":
                raise fault(number, "this L network is partly beyond the chain; edit its card")
            links.append(_ChainCard(lines[number - 1], number, side, None))
    return links


def _unused_nodes(deck: Deck) -> Iterator[PlaceText]:
    """Return an endless supply of circuit nodes that no card of the deck uses."""
    fields = dict.fromkeys(NETWORK_CARDS, NT.PLACES) | {"EX": (EX.TAG,)}
    used = [
        card.whole(field + 1)
        for card in deck.cards
        for field in fields.get(card.name, ())
        if card[field] == CIRCUIT_TAG
    ]
    return ((str(CIRCUIT_TAG), str(number)) for number in count(max(used, default=0) + 1))


def _new_chain_card(part: NewPart, nodes: Iterator[PlaceText]) -> _ChainCard:
    """Return the card of a new part, with only the far end of a stub connected so far."""
    far = _NOT_YET_PLACED
    if part.kind.is_stub:
        far = next(nodes) if part.kind == PartKind.OPEN_STUB else _SHORT
    values = (number_text(rounded(value)) for value in part.values)
    text = " ".join([part.card_name, *_NOT_YET_PLACED, *far, *values])
    return _ChainCard(text, None, 0, None if part.kind.is_across else next(nodes))


def _with_place(deck: Deck, text: str, field: int, place: PlaceText) -> str:
    """Return a card's text with the place whose tag is in `field` rewritten."""
    for index, word in enumerate(place, field):
        text = with_field(text, index, word, deck.symbols)
    return text


def _runs_of_model(deck: Deck, chain: Chain) -> list[Run]:
    """Return the runs of the structure that a chain feeds, or refuse one with no EX card."""
    deck.require_sound()
    for model in deck.models:
        if any(chain.source in run.sources for run in model.runs):
            if not any(card.name == "EX" and card.line == chain.source.line for card in deck.cards):
                raise fault(0, "this deck is fed only for its CP card; give it a source first")
            return list(model.runs)
    raise fault(0, "that source is no longer in the deck")


def _line_for_first_card(deck: Deck, runs: Sequence[Run]) -> int:
    """Return the line after which a network card joins the others, and parts no row of cards."""
    run_line = runs[0].line
    above = [card for card in deck.cards if card.line <= run_line]
    geometry_ends = [card.line for card in above if card.name == "GE" and card.line < run_line]
    ge_line = max(geometry_ends, default=0)
    lines = [card.line for card in above if card.line > ge_line and card.name in NETWORK_CARDS]
    return max(lines or [source.line for source in runs[0].sources] or [run_line - 1])


def _connected_in_a_row(
    deck: Deck, antenna: PlaceText, links: Sequence[_ChainCard]
) -> tuple[list[str], PlaceText]:
    """Return the cards' texts, each connected to the one before, and the place for the radio."""
    place, texts = antenna, []
    for link in links:
        text = _with_place(deck, link.text, NT.PLACES[link.radio_side], link.node or place)
        if link.node:
            text = _with_place(deck, text, NT.PLACES[1 - link.radio_side], place)
            place = link.node
        texts.append(text)
    return texts, place


def _rewired(deck: Deck, chain: Chain, links: Sequence[_ChainCard]) -> str:
    """Return the deck's text with these cards in place of a chain's, and the source at the end."""
    runs, lines = _runs_of_model(deck, chain), deck.text.split("\n")
    old_lines = sorted(link.line for link in _chain_cards(deck, chain) if link.line)
    texts, radio = _connected_in_a_row(deck, _antenna_place(deck, chain), links)

    # The cards are written from the antenna on, in the lines that the chain had. A new card goes
    # below the one before it. `rewritten` has what each old line becomes, by its number.
    rewritten: dict[int, list[str]] = {number: [] for number in old_lines}
    kept_lines = sorted(link.line for link in links if link.line)
    free_lines = iter(kept_lines)
    number = [*kept_lines, *old_lines, _line_for_first_card(deck, runs)][0]
    for link, text in zip(links, texts, strict=True):
        if link.line:
            number = next(free_lines)
        rewritten.setdefault(number, [lines[number - 1]]).append(text)

    for source in _cards_of_source(runs, chain):
        block = rewritten.setdefault(source.line, [lines[source.line - 1]])
        if radio != _place_text(deck, source.line, EX.TAG, source.place):
            block[0] = _with_place(deck, block[0], EX.TAG, radio)
        if source.kind == SourceKind.SLOPE:
            block[0] = with_field(block[0], EX.TYPE, str(ExcitationType.VOLTAGE), deck.symbols)
    _require_one_feed(runs, chain)
    blocks = (rewritten.get(number, [text]) for number, text in enumerate(lines, 1))
    return _checked(deck, "\n".join(text for block in blocks for text in block)).text


def _is_chain_source(source: Source, chain: Chain) -> bool:
    return source.place == chain.source.place


def _cards_of_source(runs: Sequence[Run], chain: Chain) -> list[Source]:
    """Return a chain's source once for each EX card, which a deck of several bands may repeat."""
    sources = (source for run in runs for source in run.sources if _is_chain_source(source, chain))
    return list({source.line: source for source in sources}.values())


def _require_one_feed(runs: Sequence[Run], chain: Chain) -> None:
    """Refuse a deck in which new cards would be lost to some runs, or hang idle in them."""
    lines = [network.line for network in runs[0].networks]
    for run in {run.line: run for run in runs}.values():
        fed = any(_is_chain_source(source, chain) for source in run.sources)
        if not fed or [network.line for network in run.networks] != lines:
            raise fault(
                run.line,
                "this run has other sources or networks than the rest, so one feed chain cannot "
                "serve them all; give it a deck of its own, or write the cards yourself",
            )


def _checked(deck: Deck, text: str) -> Deck:
    """Read changed text, and keep its dialect if the change would have it detected as another."""
    changed = deck.with_text(text)
    if read_differently(changed.dialect, deck.dialect):
        changed = deck.with_text(with_settings(text, dialect=deck.dialect))
    if found := errors(changed.problems):
        raise fault(0, found[0].message)
    return changed
