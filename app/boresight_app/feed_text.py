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

_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_IN_ASCII = str.maketrans({"µ": "u", "Ω": "ohm", "→": "to", "∥": "||", "λ": "wl"})


def with_prefix(value: float, unit: str, digits: int = 4) -> str:
    """Return a value with an SI prefix on its unit, such as "1.25 µH"."""
    value = float(f"{value:.{digits}g}")
    power = min(max(3 * math.floor(math.log10(abs(value)) / 3), -12), 9) if value else 0
    return f"{value / 10.0**power:.{digits}g} {_PREFIXES[power]}{unit}"


def watts(value: float) -> str:
    return f"{value:.4g} W" if 10 <= abs(value) < 9999 else with_prefix(value, "W", 3)


def volts(value: float) -> str:
    return with_prefix(value, "V", 3)


def amperes(value: float) -> str:
    return with_prefix(value, "A", 3)


@dataclass(frozen=True)
class Gains:
    """The peak gains of the whole station, in dBi; None where there is no far field."""

    mismatch_loss_db: float
    gain_dbi: float | None
    realised_gain_dbi: float | None

    @classmethod
    def of(cls, result: RunResult, reference: float, peak: Beam | None = None) -> Self:
        peak, mismatch = peak or beam_if_any(result), mismatch_loss_db(result, reference)
        if peak is None:
            return cls(mismatch, None, None)
        return cls(mismatch, peak.peak_dbi, realised_gain_dbi(result, peak, reference))


def _lumped(branch: Branch) -> str:
    if branch.kind == LoadKind.IMPEDANCE:
        return f"{wording.ohms(complex(*branch.values[:2]), 1)} Ω"
    values = [with_prefix(v, unit) for v, unit in zip(branch.values, "ΩHF", strict=False) if v]
    if branch.kind == LoadKind.TRAP_WITH_Q and branch.values[2] and len(values) == 3:
        return f"({values[0]} + {values[1]}) ∥ {values[2]}"
    return (" + " if branch.kind == LoadKind.SERIES_WITH_Q else " ∥ ").join(values) or "no part"


def name_and_value(part: Part, unit: LengthUnit = METRE) -> tuple[str, str]:
    """Return how a part is labelled, such as ("RG-213", "20 m") or ("Series", "1.2 µH")."""
    network = part.network
    if isinstance(network, TransmissionLine):
        name = Cable.of(network).name.replace(" ohm", " Ω")
        stub = f"{part.kind.capitalize()}, " * part.kind.is_stub
        return stub + name, unit.text(network.length)
    if isinstance(network, Transformer):
        radio, antenna = (
            network.impedances[part.radio_side],
            network.impedances[1 - part.radio_side],
        )
        return "Transformer", f"{antenna:.4g} → {radio:.4g} Ω"
    if isinstance(network, Branch):
        return "Shunt" if part.kind == PartKind.SHUNT else "Series", _lumped(network)
    return "Network", f"on line {network.line}"


def part_text(part: Part, unit: LengthUnit = METRE) -> str:
    """Return a part's name and value in one phrase."""
    return " ".join(name_and_value(part, unit))


def match_text(match: Match, unit: LengthUnit = METRE) -> str:
    """Return a match's parts in words, from the antenna's side."""
    texts = [part_text(part.unconnected(), unit) for part in match.parts]
    later = (text if text[1].isupper() else text[0].lower() + text[1:] for text in texts[1:])
    return ", then ".join([texts[0], *later])


def bandwidth_text(match: Match) -> str:
    """Return the width of a match's 2:1 band, with its unit."""
    return "over " * match.band_is_cut_off + with_prefix(1e6 * match.bandwidth_mhz, "Hz", 3)


def _impedance(ohms: complex, reference: float) -> str:
    return f"{wording.ohms(ohms, 2)} ohm, SWR {wording.ratio(float(swr(ohms, reference)))}"


def report(feeds: Sequence[Feed], gains: Gains, unit: LengthUnit = METRE) -> Iterator[str]:
    """Yield the lines that `boresight feed` prints."""
    for feed in feeds:
        reference = feed.reference_ohms
        yield (
            f"{feed.frequency_mhz:.7g} MHz, the source on line {feed.chain.source.line}; "
            f"SWR on {reference:g} ohm; peak volts and amperes"
        )
        yield f"  Antenna: {_impedance(feed.antenna_ohm, reference)}, {watts(feed.antenna_power_w)}"
        for stage in feed.stages:
            yield (
                f"  {part_text(stage.part, unit)}: {_impedance(stage.impedance_ohm, reference)}; "
                f"loses {wording.decibels(stage.loss_db)}, {watts(stage.loss_w)}; up to "
                f"{volts(stage.highest_voltage_v)}, {amperes(stage.highest_current_a)}"
            ).translate(_IN_ASCII)
        yield f"  Radio: {_impedance(feed.radio_ohm, reference)}, {watts(feed.radio_power_w)}"
        yield (
            f"  Lost on the way: {wording.decibels(feed.loss_db)}, {watts(feed.loss_w)}; highest "
            f"{volts(feed.highest_voltage_v)} and {amperes(feed.highest_current_a)}"
        ).translate(_IN_ASCII)
    if gains.gain_dbi is not None:
        yield (
            f"Peak gain {wording.decibels(gains.gain_dbi, 'dBi')} with that loss; realised gain "
            f"{wording.decibels(gains.realised_gain_dbi, 'dBi')} with the mismatch too"
        )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _feed_as_json(feed: Feed) -> dict[str, Any]:
    parts = [
        {
            "kind": stage.part.kind.value,
            "line": stage.part.network.line,
            "description": part_text(stage.part),
            "impedance_ohm": pairs(stage.impedance_ohm),
            "loss_db": _finite(stage.loss_db),
            "loss_w": stage.loss_w,
            "highest_voltage_v": stage.highest_voltage_v,
            "highest_current_a": stage.highest_current_a,
        }
        for stage in feed.stages
    ]
    figures = (
        *("antenna_swr", "antenna_power_w", "radio_swr", "radio_power_w"),
        *("loss_db", "loss_w", "highest_voltage_v", "highest_current_a"),
    )
    return {
        "line": feed.chain.source.line,
        "antenna_ohm": pairs(feed.antenna_ohm),
        "radio_ohm": pairs(feed.radio_ohm),
        **{name: _finite(getattr(feed, name)) for name in figures},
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
    settings, reference = matches.settings, matches.settings.reference_ohms
    yield (
        f"{matches.frequency_mhz:.7g} MHz, source {matches.source + 1}, at the "
        f"{'antenna' if settings.at_antenna else 'radio'}: "
        f"{_impedance(matches.load_ohm, reference)} on {reference:g} ohm"
    )
    if matches.found:
        yield f"  {'Kind':16}{'Loss':>9}{'2:1 band':>15}  Parts, from the antenna's side"
    for match in matches.found:
        figures = f"{wording.decibels(match.loss_db):>9}{bandwidth_text(match):>15}"
        yield f"  {match.kind:16}{figures}  {match_text(match, unit)}".translate(_IN_ASCII)
    for reason in dict.fromkeys(filter(None, map(matches.why_none, settings.kinds))):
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
