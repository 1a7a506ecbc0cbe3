"""The feed chain: the lines and parts that lie in a row between an antenna and its source."""

from collections import Counter
from dataclasses import dataclass, replace
from enum import StrEnum

from boresight.model.networks import AnyNetwork, Branch, Network, Transformer, TransmissionLine
from boresight.model.places import SHORT, CircuitNode, Place
from boresight.model.run import Run
from boresight.model.sources import Source, SourceKind
from boresight.problems import fault


class PartKind(StrEnum):
    """What a network does in a chain, which depends on how it is connected."""

    LINE = "line"
    TRANSFORMER = "transformer"
    SERIES = "series part"
    SHUNT = "shunt part"
    SHORTED_STUB = "shorted stub"
    OPEN_STUB = "open stub"
    NETWORK = "network"  # an NT card

    @property
    def is_stub(self) -> bool:
        """Whether it is a line that leads nowhere, with its far end shorted or open."""
        return self in (PartKind.SHORTED_STUB, PartKind.OPEN_STUB)

    @property
    def is_across(self) -> bool:
        """Whether it is connected across the chain at one place, rather than in series with it."""
        return self.is_stub or self == PartKind.SHUNT


_KIND_IN_SERIES = {
    TransmissionLine: PartKind.LINE,
    Transformer: PartKind.TRANSFORMER,
    Branch: PartKind.SERIES,
    Network: PartKind.NETWORK,
}


@dataclass(frozen=True)
class Part:
    """One line, transformer or lumped part of a feed chain, and which way round it is connected."""

    kind: PartKind
    network: AnyNetwork
    radio_side: int  # which of the network's two places faces the radio, or is on the chain

    @property
    def towards_radio(self) -> Place:
        """The place on its radio's side."""
        return self.network.places[self.radio_side]

    @property
    def towards_antenna(self) -> Place:
        """The place on its antenna's side, which for a part across the chain is the same."""
        if self.kind.is_across:
            return self.towards_radio
        return self.network.places[1 - self.radio_side]


@dataclass(frozen=True)
class Chain:
    """The parts that lie between one source, which stands for the radio, and its antenna.

    With no parts, the source is on the antenna itself.
    """

    source: Source
    antenna: Place  # on a wire, or the circuit node at which the feed divides
    parts: tuple[Part, ...] = ()  # from the antenna to the radio


def sources_in_order(run: Run) -> list[Source]:
    """Return a run's sources in the order of its result's, which has those of EX 5 last."""
    return sorted(run.sources, key=lambda source: source.kind == SourceKind.SLOPE)


def chains_of(run: Run) -> tuple[Chain, ...]:
    """Return the chain of each source, in the order of a result's sources."""
    attached: dict[Place, list[tuple[AnyNetwork, int]]] = {}
    for network in run.networks:
        for side, place in enumerate(network.places):
            attached.setdefault(place, []).append((network, side))
    connections = Counter({place: len(sides) for place, sides in attached.items()})
    connections.update(source.place for source in run.sources)
    source_places = {source.place for source in run.sources}

    def part_at(network: AnyNetwork, side: int) -> Part:
        """Return the network as a part of a chain that reaches it, from the radio, at `side`."""
        far_place = network.places[1 - side]
        is_line = isinstance(network, TransmissionLine)
        if far_place == SHORT:
            return Part(PartKind.SHORTED_STUB if is_line else PartKind.SHUNT, network, side)
        if is_line and isinstance(far_place, CircuitNode) and connections[far_place] == 1:
            return Part(PartKind.OPEN_STUB, network, side)
        return Part(_KIND_IN_SERIES[type(network)], network, side)

    taken: set[int] = set()  # the identities of networks that are already in a chain

    def follow(source: Source) -> Chain:
        """Follow the networks from a source to a wire, another source, a fork or a dead end."""
        place = source.place
        if source.kind == SourceKind.SLOPE:  # it is at its segment's end, where no network is
            return Chain(source, place)
        parts: list[Part] = []  # from the radio to the antenna
        while place == source.place or place not in source_places:
            here = [
                part_at(network, side)
                for network, side in attached.get(place, ())
                if id(network) not in taken
            ]
            in_series = [part for part in here if not part.kind.is_across]
            goes_on = isinstance(place, CircuitNode) and len(in_series) == 1
            found = [part for part in reversed(here) if part.kind.is_across]
            if goes_on:
                found += in_series
            parts += found
            taken.update(id(part.network) for part in found)
            if not goes_on:
                break
            place = in_series[0].towards_antenna
        return Chain(source, place, tuple(reversed(parts)))

    return tuple(map(follow, sources_in_order(run)))


def chain_of(run: Run, source: int = 0) -> Chain:
    """Return the chain of the source with that index in a result, or raise `DeckError`."""
    if not run.sources:
        line = run.incident.line if run.incident else run.line
        raise fault(line, "there is no source to feed; drive the model with EX 0")
    if not 0 <= source < len(run.sources):
        raise fault(0, f"there is no source {source + 1}; the last is {len(run.sources)}")
    return chains_of(run)[source]


def has_chain(run: Run) -> bool:
    """Return whether any of a run's sources reaches its antenna through a chain of parts."""
    return bool(run.networks) and any(chain.parts for chain in chains_of(run))


def without_chains(run: Run) -> Run:
    """Return the run with no chains, and with each source moved to its antenna."""
    chains = chains_of(run)
    in_chains = {id(part.network) for chain in chains for part in chain.parts}
    sources = tuple(
        replace(chain.source, at=None if isinstance(chain.antenna, int) else chain.antenna)
        for chain in chains
    )
    networks = tuple(network for network in run.networks if id(network) not in in_chains)
    return replace(run, sources=sources, networks=networks)
