"""The ways to match a deck's antenna, each with its loss and bandwidth, and putting one in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from boresight.analysis.feed import circuits
from boresight.analysis.feed.circuits import Circuit, impedance_and_efficiency
from boresight.analysis.feed.impedance_curve import ImpedanceCurve
from boresight.analysis.matching import swr
from boresight.deck import chain_editing
from boresight.deck.chain_editing import CAPACITOR_Q, COIL_Q
from boresight.deck.deck import Deck
from boresight.model.cables import CABLES, USUAL_CABLE, Cable
from boresight.model.chain import chain_of
from boresight.model.networks import Network
from boresight.model.places import SHORT
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.problems import fault
from boresight.solver_names import AUTO, SolverName

MATCHED = 1.01  # an SWR that is not worth improving
_ALIKE_DB = 0.1  # losses closer than this leave the choice to the bandwidth


class MatchKind(StrEnum):
    """The kinds of matching circuit that are designed."""

    L_NETWORK = "L network"
    SERIES_SECTION = "series section"
    STUB = "stub"


@dataclass(frozen=True)
class MatchSettings:
    """What to match to, where, and with what parts."""

    reference_ohms: float = 50.0  # the impedance to match to
    at_antenna: bool = False  # or else at the radio, after the parts that the chain has
    coil_q: float = COIL_Q  # reactance over loss resistance, or 0 for no loss
    capacitor_q: float = CAPACITOR_Q  # likewise
    cable: Cable = USUAL_CABLE  # for stubs, and for the line before a series section
    kinds: tuple[MatchKind, ...] = tuple(MatchKind)  # the kinds of circuit to design

    def __post_init__(self) -> None:
        if not 0 < self.reference_ohms < math.inf:
            raise fault(0, "the impedance to match to must be above 0")
        if not all(q == 0 or 1 <= q < math.inf for q in (self.coil_q, self.capacitor_q)):
            raise fault(0, "a Q must be 1 or more, or 0 for no loss")

    @property
    def main_cable(self) -> Cable:
        """The chosen cable if it has the reference impedance, or else the most like it."""
        ohms = self.reference_ohms
        cables = (self.cable, USUAL_CABLE, *CABLES.values())
        nearest = min(cables, key=lambda cable: abs(math.log(cable.impedance / ohms)))
        if nearest.impedance == ohms:
            return nearest
        return replace(nearest, name=f"{ohms:g} ohm line", impedance=ohms)


@dataclass(frozen=True)
class Match:
    """One circuit that gives the reference impedance."""

    kind: MatchKind  # an L network, a series section or a stub
    parts: Circuit  # in order from the antenna's side
    loss_db: float  # in the match's own parts
    band_mhz: tuple[float, float]  # the ends of the band in which the SWR at its input is 2 or less
    band_is_cut_off: bool  # whether the band runs on past where it was looked for

    @property
    def bandwidth_mhz(self) -> float:
        """The width of `band_mhz`."""
        lowest, highest = self.band_mhz
        return highest - lowest


@dataclass(frozen=True)
class Matches:
    """All the matching circuits that were found for one source at one frequency."""

    source: int  # the source's index in a result
    frequency_mhz: float  # at which they match
    settings: MatchSettings  # what they were designed with
    load_ohm: complex  # the impedance that is to be matched
    # The peak volts and amperes at the antenna, before matching.
    antenna_drive: tuple[complex, complex]
    found: tuple[Match, ...]  # by kind, and within a kind the best first

    @property
    def load_swr(self) -> float:
        """The SWR with no match, against the reference impedance."""
        return float(swr(self.load_ohm, self.settings.reference_ohms))

    @property
    def is_needless(self) -> bool:
        """Whether the load is already as good as matched."""
        return self.load_swr < MATCHED

    def best(self, kind: MatchKind = MatchKind.L_NETWORK) -> Match | None:
        """Return the best match of a kind, or None if there is none.

        It has the widest band of those whose loss is within 0.1 dB of the least.
        """
        return next((match for match in self.found if match.kind == kind), None)

    def why_none(self, kind: MatchKind) -> str:
        """Say why there is no match of a kind, or return "" if there is one."""
        ohms = self.settings.reference_ohms
        if self.best(kind):
            return ""
        if self.is_needless:
            return f"no match is needed: the SWR on {ohms:g} ohm is already {self.load_swr:.3f}"
        if self.load_ohm.real <= 0:
            return (
                f"no match exists: the resistance is {self.load_ohm.real:.4g} ohm, so this feed "
                "takes no power, and no passive network can change that"
            )
        causes = {
            MatchKind.L_NETWORK: "parts of this Q lose too much",
            MatchKind.SERIES_SECTION: "the SWR is too high for any listed line",
            MatchKind.STUB: "the cable loses too much at this SWR",
        }
        return f"no {kind} gives {ohms:g} ohm: {causes[kind]}"


def _with_network_at_source(run: Run, source: int) -> Run:
    """Return the run with one source as it will behave once a match is connected to it.

    NEC-2's method takes a source at a node, and one of EX 5, a little differently from a network.
    So the first gets a network that does nothing across it, and the second becomes a plain voltage
    source.
    """
    chain = chain_of(run, source)
    is_plain_source = chain.source.at is None and chain.source.kind != SourceKind.SLOPE
    if chain.parts or is_plain_source:
        return run
    if chain.source.kind == SourceKind.SLOPE:
        if len(run.sources) > 1:
            raise fault(chain.source.line, "a network cannot be fed by EX 5; change it to EX 0")
        return replace(run, sources=(replace(chain.source, kind=SourceKind.VOLTAGE),))
    segments = (chain.source.segment, chain.source.segment)
    idle_network = Network(segments, (0j, 0j, 0j), at=(chain.source.at, SHORT))
    return replace(run, networks=(*run.networks, idle_network))


def _circuits_of_kind(
    kind: MatchKind, load: complex, mhz: float, settings: MatchSettings
) -> list[Circuit]:
    if kind == MatchKind.L_NETWORK:
        return circuits.l_networks(
            load, settings.reference_ohms, mhz, settings.coil_q, settings.capacitor_q
        )
    if kind == MatchKind.STUB:
        return circuits.stubs(load, mhz, settings.main_cable)
    by_impedance = {cable.impedance: cable for cable in (*CABLES.values(), settings.cable)}
    return circuits.series_sections(load, mhz, settings.main_cable, list(by_impedance.values()))


def _best_first(matches: Sequence[Match]) -> list[Match]:
    """Sort matches by loss, but by bandwidth among those within `_ALIKE_DB` of the least loss."""
    least_db = min((match.loss_db for match in matches), default=0.0)
    return sorted(
        matches, key=lambda match: (max(match.loss_db, least_db + _ALIKE_DB), -match.bandwidth_mhz)
    )


def matches_of(
    run: Run, settings: MatchSettings | None = None, source: int = 0, solver: SolverName = AUTO
) -> Matches:
    """Design the circuits that match one source of a run, and find their losses and bandwidths.

    `source` is the source's index in a result. By default `settings` asks for every kind of match
    to 50 ohms, at the radio. The bandwidths take solves at nearby frequencies. With several
    sources, the impedance is the one that this source sees while all of them are driven.
    """
    settings = settings or MatchSettings()
    mhz = run.frequency_mhz
    run = _with_network_at_source(run.bare(), source)
    curve = ImpedanceCurve(run, source, solver)
    existing_parts = () if settings.at_antenna else chain_of(run, source).parts
    load, _ = impedance_and_efficiency(existing_parts, curve.at(mhz), mhz)
    volts = curve.centre.antenna_voltage_v
    unmatched = Matches(source, mhz, settings, load, (volts, volts / curve.at(mhz)), ())
    if unmatched.is_needless or load.real <= 0:
        return unmatched

    def rated(kind: MatchKind, circuit: Circuit) -> Match:
        new_parts = [part.unconnected() for part in circuit]
        _, efficiency = impedance_and_efficiency(new_parts, load, mhz)
        loss = max(-10 * math.log10(efficiency), 0.0)
        band_mhz, is_cut_off = curve.band([*existing_parts, *new_parts], settings.reference_ohms)
        return Match(kind, circuit, loss, band_mhz, is_cut_off)

    found: list[Match] = []
    for kind in settings.kinds:
        designs = _circuits_of_kind(kind, load, mhz, settings)
        found += _best_first([rated(kind, circuit) for circuit in designs])
    return replace(unmatched, found=tuple(found))


def with_match(deck: Deck, run: Run, matches: Matches, match: Match) -> str:
    """Return the deck's text with a match for one of its runs added to the chain.

    Among several sources, this one's value is changed so that the antenna's currents stay.
    """
    chain = chain_of(run, matches.source)
    position = 0 if matches.settings.at_antenna else None
    text = chain_editing.with_parts(deck, chain, match.parts, position)
    if len(run.sources) == 1:
        return text
    changed = deck.with_text(text)
    index = next(i for i, each in enumerate(deck.runs) if each.line == run.line)
    new_chain = chain_of(changed.runs[index], matches.source)
    volts, amperes = circuits.drive_for(
        new_chain.parts, *matches.antenna_drive, matches.frequency_mhz
    )
    value = amperes if new_chain.source.kind == SourceKind.CURRENT else volts
    if not new_chain.source.value:
        raise fault(new_chain.source.line, "this source has no drive, so there is nothing to match")
    return chain_editing.with_drive_scaled(changed, new_chain, value / new_chain.source.value)
