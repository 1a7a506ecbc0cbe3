"""Feed chains and matches in words and as JSON, for the terminal and the window alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from boresight.analysis.feed.matches import Match, Matches
from boresight.analysis.feed.performance import Feed, mismatch_loss_db, realised_gain_dbi
from boresight.analysis.figures import Beam, beam_if_any
from boresight.analysis.matching import swr
from boresight.deck.units import METRE, LengthUnit
from boresight.formats.json_results import pairs
from boresight.model.cables import Cable
from boresight.model.chain import Part, PartKind
from boresight.model.loads import LoadKind
from boresight.model.networks import Branch, Transformer, TransmissionLine
from boresight.results import RunResult
from boresight_app import wording

USUAL_WATTS = 100.0  # where no power is set

# The SI prefixes, by their powers of ten.
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_IN_ASCII = str.maketrans({"µ": "u", "Ω": "ohm", "→": "to", "∥": "||", "λ": "wl"})


def with_prefix(value: float, unit: str, digits: int = 4) -> str:
    """Return a value with an SI prefix on its unit, such as "1.25 µH"."""
    value = float(f"{value:.{digits}g}")  # first, since rounding may reach the next prefix
    power = 3 * math.floor(math.log10(abs(value)) / 3) if value else 0
    power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
    return f"{value / 10.0**power:.{digits}g} {_PREFIXES[power]}{unit}"


def watts(value: float) -> str:
    """Return a power with its unit. That of a usual transmitter has no prefix, as in "1500 W"."""
    return f"{value:.4g} W" if 10 <= abs(value) < 9999 else with_prefix(value, "W", digits=3)


def volts(value: float) -> str:
    return with_prefix(value, "V", digits=3)


def amperes(value: float) -> str:
    return with_prefix(value, "A", digits=3)


@dataclass(frozen=True)
class Gains:
    """The peak gains of the whole station, in dBi; None where there is no far field."""

    mismatch_loss_db: float
    gain_dbi: float | None  # with the loss in the feed chain
    realised_gain_dbi: float | None  # with the mismatch too

    @classmethod
    def of(cls, result: RunResult, reference: float, peak: Beam | None = None) -> Self:
        """Return a result's gains on a line of `reference` ohms. `peak` saves finding its beam."""
        peak = peak or beam_if_any(result)
        mismatch = mismatch_loss_db(result, reference)
        if peak is None:
            return cls(mismatch, None, None)
        return cls(mismatch, peak.peak_dbi, realised_gain_dbi(result, peak, reference))


def _branch_text(branch: Branch) -> str:
    """Return a lumped part's values, joined by + where they are in series and ∥ in parallel."""
    if branch.kind == LoadKind.IMPEDANCE:
        resistance, reactance, *_ = branch.values
        return f"{wording.ohms(complex(resistance, reactance), decimals=1)} Ω"
    rlc = zip(branch.values, ("Ω", "H", "F"), strict=False)  # any Qs that follow are not shown
    texts = [with_prefix(value, unit) for value, unit in rlc if value]
    if branch.kind == LoadKind.TRAP_WITH_Q and len(texts) == 3:
        resistor, coil, capacitor = texts
        return f"({resistor} + {coil}) ∥ {capacitor}"
    joiner = " + " if branch.kind == LoadKind.SERIES_WITH_Q else " ∥ "
    return joiner.join(texts) or "no part"


def name_and_value(part: Part, unit: LengthUnit = METRE) -> tuple[str, str]:
    """Return how a part is labelled, such as ("RG-213", "20 m") or ("Series", "1.2 µH")."""
    network = part.network
    if isinstance(network, TransmissionLine):
        name = Cable.of(network).name.replace(" ohm", " Ω")
        if part.kind.is_stub:
            name = f"{part.kind.capitalize()}, {name}"
        return name, unit.text(network.length)
    if isinstance(network, Transformer):
        radio = network.impedances[part.radio_side]
        antenna = network.impedances[1 - part.radio_side]
        return "Transformer", f"{antenna:.4g} → {radio:.4g} Ω"
    if isinstance(network, Branch):
        name = "Shunt" if part.kind == PartKind.SHUNT else "Series"
        return name, _branch_text(network)
    return "Network", f"on line {network.line}"


def part_text(part: Part, unit: LengthUnit = METRE) -> str:
    """Return a part's name and value in one phrase."""
    return " ".join(name_and_value(part, unit))


def match_text(match: Match, unit: LengthUnit = METRE) -> str:
    """Return a match's parts in words, from the antenna's side."""
    first, *later = [part_text(part.unconnected(), unit) for part in match.parts]
    return ", then ".join([first, *map(_uncapitalised, later)])


def _uncapitalised(text: str) -> str:
    """Return text with a small first letter, unless it starts with a name such as RG-213."""
    return text if text[1].isupper() else text[0].lower() + text[1:]


def bandwidth_text(match: Match) -> str:
    """Return the width of a match's 2:1 band, with its unit."""
    width = with_prefix(1e6 * match.bandwidth_mhz, "Hz", digits=3)
    return f"over {width}" if match.band_is_cut_off else width


def _impedance_and_swr(ohms: complex, reference: float) -> str:
    return f"{wording.ohms(ohms, decimals=2)} ohm, SWR {wording.ratio(float(swr(ohms, reference)))}"


def report(feeds: Sequence[Feed], gains: Gains, unit: LengthUnit = METRE) -> Iterator[str]:
    """Yield the lines that `boresight feed` prints."""
    for feed in feeds:
        reference = feed.reference_ohms
        yield (
            f"{feed.frequency_mhz:.7g} MHz, the source on line {feed.chain.source.line}; "
            f"SWR on {reference:g} ohm; peak volts and amperes"
        )
        at_antenna = _impedance_and_swr(feed.antenna_ohm, reference)
        yield f"  Antenna: {at_antenna}, {watts(feed.antenna_power_w)}"
        for stage in feed.stages:
            yield (
                f"  {part_text(stage.part, unit)}: "
                f"{_impedance_and_swr(stage.impedance_ohm, reference)}; "
                f"loses {wording.decibels(stage.loss_db)}, {watts(stage.loss_w)}; up to "
                f"{volts(stage.highest_voltage_v)}, {amperes(stage.highest_current_a)}"
            ).translate(_IN_ASCII)
        at_radio = _impedance_and_swr(feed.radio_ohm, reference)
        yield f"  Radio: {at_radio}, {watts(feed.radio_power_w)}"
        yield (
            f"  Lost on the way: {wording.decibels(feed.loss_db)}, {watts(feed.loss_w)}; highest "
            f"{volts(feed.highest_voltage_v)} and {amperes(feed.highest_current_a)}"
        ).translate(_IN_ASCII)
    if gains.gain_dbi is not None:
        yield (
            f"Peak gain {wording.decibels(gains.gain_dbi, 'dBi')} with that loss; realised gain "
            f"{wording.decibels(gains.realised_gain_dbi, 'dBi')} with the mismatch too"
        )


def _finite_or_none(value: float) -> float | None:
    """Return None in place of an infinity or a NaN, which JSON cannot hold."""
    return value if math.isfinite(value) else None


def _feed_as_json(feed: Feed) -> dict[str, Any]:
    """Return what `boresight feed --json` prints for one source."""
    parts = [
        {
            "kind": stage.part.kind.value,
            "line": stage.part.network.line,
            "description": part_text(stage.part),
            "impedance_ohm": pairs(stage.impedance_ohm),
            "loss_db": _finite_or_none(stage.loss_db),
            "loss_w": stage.loss_w,
            "highest_voltage_v": stage.highest_voltage_v,
            "highest_current_a": stage.highest_current_a,
        }
        for stage in feed.stages
    ]
    figures = (
        "antenna_swr",
        "antenna_power_w",
        "radio_swr",
        "radio_power_w",
        "loss_db",
        "loss_w",
        "highest_voltage_v",
        "highest_current_a",
    )
    return {
        "line": feed.chain.source.line,
        "antenna_ohm": pairs(feed.antenna_ohm),
        "radio_ohm": pairs(feed.radio_ohm),
        **{name: _finite_or_none(getattr(feed, name)) for name in figures},
        "parts": parts,
    }


def as_json(feeds: Sequence[Feed], gains: Gains) -> dict[str, Any]:
    """Return the keys that `boresight feed --json` prints."""
    shared = {"frequency_mhz": feeds[0].frequency_mhz, "reference_ohm": feeds[0].reference_ohms}
    return shared | asdict(gains) | {"sources": list(map(_feed_as_json, feeds))}


def matches_report(
    matches: Matches, added: Match | None, unit: LengthUnit = METRE
) -> Iterator[str]:
    """Yield the lines that `boresight match` prints for one source."""
    settings = matches.settings
    reference = settings.reference_ohms
    yield (
        f"{matches.frequency_mhz:.7g} MHz, source {matches.source + 1}, at the "
        f"{'antenna' if settings.at_antenna else 'radio'}: "
        f"{_impedance_and_swr(matches.load_ohm, reference)} on {reference:g} ohm"
    )
    if matches.found:
        yield f"  {'Kind':16}{'Loss':>9}{'2:1 band':>15}  Parts, from the antenna's side"
    for match in matches.found:
        figures = f"{wording.decibels(match.loss_db):>9}{bandwidth_text(match):>15}"
        yield f"  {match.kind:16}{figures}  {match_text(match, unit)}".translate(_IN_ASCII)
    reasons = [matches.why_none(kind) for kind in settings.kinds]
    for reason in dict.fromkeys(reasons):  # each once, in order
        if reason:
            yield f"  {reason[0].upper()}{reason[1:]}"
    if added:
        yield f"Added the {added.kind}: {match_text(added, unit)}".translate(_IN_ASCII)


def matches_as_json(matches: Matches, added: Match | None) -> dict[str, Any]:
    """Return what `boresight match --json` prints for one source."""
    found = [
        {
            "kind": match.kind.value,
            "description": match_text(match),
            "parts": [
                {"kind": part.kind.value, "card": part.card_name, "values": list(part.values)}
                for part in match.parts
            ],
            "loss_db": match.loss_db,
            "band_mhz": list(match.band_mhz),
            "band_is_cut_off": match.band_is_cut_off,
            "added": match is added,
        }
        for match in matches.found
    ]
    return {
        "source": matches.source + 1,
        "frequency_mhz": matches.frequency_mhz,
        "reference_ohm": matches.settings.reference_ohms,
        "load_ohm": pairs(matches.load_ohm),
        "matches": found,
    }
