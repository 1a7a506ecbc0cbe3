"""What each control card means on its own. Card order is the business of `program`."""

import math
from dataclasses import replace

import numpy as np

from boresight import limits
from boresight.constants import EPS0, Array
from boresight.deck import parts
from boresight.deck.card_codes import ExcitationType, GroundType, LoadType
from boresight.deck.card_fields import EX, FR, GD, GN, LD, LE, LQ, NE, RP
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.deck.tags import Tags
from boresight.geometry.structure import Segments
from boresight.model.ground import Cliff, Ground, GroundKind, Medium, Screen
from boresight.model.loads import Load, LoadKind
from boresight.model.places import SHORT
from boresight.model.requests import GroundWaveRequest, NearFieldRequest, PatternRequest, Steps
from boresight.model.sources import CurrentElement, PlaneWave, Source, SourceKind
from boresight.nec2_numbers import LEAST_VOLTS
from boresight.problems import Refusal

SOURCE_KINDS: dict[int, SourceKind] = {
    ExcitationType.VOLTAGE: SourceKind.VOLTAGE,
    ExcitationType.SLOPE: SourceKind.SLOPE,
    ExcitationType.CURRENT: SourceKind.CURRENT,
}
# The trap is not among these, since its values need a default.
_LOAD_KINDS: dict[int, LoadKind] = {
    LoadType.SERIES: LoadKind.SERIES,
    LoadType.PARALLEL: LoadKind.PARALLEL,
    LoadType.SERIES_PER_METRE: LoadKind.SERIES_PER_METRE,
    LoadType.PARALLEL_PER_METRE: LoadKind.PARALLEL_PER_METRE,
    LoadType.IMPEDANCE: LoadKind.IMPEDANCE,
    LoadType.CONDUCTIVITY: LoadKind.CONDUCTIVITY,
    LoadType.INSULATION: LoadKind.INSULATION,
}
LOAD_TYPES = {kind: int(number) for number, kind in _LOAD_KINDS.items()}
_GROUND_KINDS: dict[int, GroundKind] = {
    GroundType.FREE: GroundKind.FREE,
    GroundType.FRESNEL: GroundKind.FRESNEL,
    GroundType.PERFECT: GroundKind.PERFECT,
    GroundType.SOMMERFELD: GroundKind.SOMMERFELD,
    GroundType.MININEC: GroundKind.MININEC,
}
GROUND_TYPES = {kind: int(number) for number, kind in _GROUND_KINDS.items()}
# What a plane wave's axial ratio is multiplied by, to give it the sign of its hand.
_HANDS: dict[int, int] = {ExcitationType.RIGHT_HAND_WAVE: 1, ExcitationType.LEFT_HAND_WAVE: -1}

_THICKEST_INSULATION = 30  # wire radii; a slip from inches to metres makes it at least 39
_USUAL_TRAP_Q = 100.0  # for a trap whose card gives none


def _count(card: Card, field: int) -> int:
    """Return a field that counts steps, in which 0 means 1."""
    if card[field] < 0:
        raise Refusal("has a count below 0")
    return card.whole(field) or 1


def frequencies(card: Card) -> list[float]:
    """Return the frequencies of an FR card, in MHz."""
    multiplies, first_mhz, step = card[FR.MULTIPLIES], card[FR.FREQUENCY], card[FR.STEP]
    count = _count(card, FR.COUNT)
    limits.require_count(count, limits.RUNS, "frequencies")
    if multiplies not in (0, 1):
        raise Refusal("steps by adding (0) or multiplying (1)")
    steps = np.arange(count)
    with np.errstate(all="ignore"):
        values = first_mhz * step**steps if multiplies else first_mhz + step * steps
    # A NaN among them makes both of these NaN.
    if not (limits.is_frequency(values.min()) and limits.is_frequency(values.max())):
        raise Refusal("needs every frequency above 0 (1e-9 to 1e9 MHz); the first is field 5")
    return list(values.tolist())


def medium(permittivity: float, conductivity: float, mhz: float) -> Medium:
    """Return the medium of a relative permittivity and a conductivity in S/m.

    As in NEC, a negative conductivity is the imaginary part of the relative permittivity, and is
    converted to S/m at the frequency `mhz`.
    """
    if not 1 <= permittivity <= 1e12 or abs(conductivity) > 1e12:
        raise Refusal("needs a permittivity of at least 1, then a conductivity, both below 1e12")
    if conductivity < 0:
        conductivity *= -2e6 * math.pi * mhz * EPS0
    return Medium(permittivity, conductivity)


def ground(card: Card, dialect: Dialect, mhz: float) -> Ground:
    """Return the ground of a GN card, with any radial screen but without its cliff.

    `dialect` decides what type 3 means, and `mhz` is as for `medium`.
    """
    if not GroundType.FREE <= card[GN.TYPE] <= GroundType.MININEC:
        raise Refusal(f"type {card[GN.TYPE]:g} is not known; the types are -1 to 3")
    kind = _GROUND_KINDS[card.whole(GN.TYPE)]
    if kind == GroundKind.MININEC and dialect == Dialect.NEC4:
        kind = GroundKind.SOMMERFELD
    if kind in (GroundKind.FREE, GroundKind.PERFECT):
        return Ground(kind)
    soil = medium(card[GN.PERMITTIVITY], card[GN.CONDUCTIVITY], mhz)
    if card[GN.RADIALS] <= 0:
        return Ground(kind, soil)
    if kind != GroundKind.FRESNEL:
        raise Refusal("takes a radial screen only with type 0; otherwise draw the radials as wires")
    screen_radius, wire_radius = card.values_in(GN.SCREEN_RADII)
    if min(screen_radius, wire_radius) <= 0:
        raise Refusal("needs the radius of the screen and of its wires, in fields 7 and 8")
    return Ground(kind, soil, Screen(card.whole(GN.RADIALS), screen_radius, wire_radius))


def cliff(card: Card, circular: bool, mhz: float) -> Cliff:
    """Return the second ground medium that a GD card, or the last fields of a GN, describe."""
    fields = GD.CLIFF if card.name == "GD" else GN.CLIFF
    permittivity, conductivity, distance, drop = card.values_in(fields)
    return Cliff(medium(permittivity, conductivity, mhz), distance, drop, circular)


def load(card: Card, chosen: Array, end: int | None) -> Load:
    """Return the load of an LD, IS, LQ or LP card, on the segments whose indices are `chosen`.

    An `end` of 0 or 1 puts a lumped load at that end of each segment, and None at the centre.
    """
    kind, values = _kind_and_values(card)
    return Load(kind, chosen, values, card.line, end)


def _kind_and_values(card: Card) -> tuple[LoadKind, tuple[float, ...]]:
    """Return the kind of a card's load, and its values in the order that `LoadKind` lists."""
    if card.name == "LQ":
        return parts.lumped(card.whole(LQ.CIRCUIT), card.values_in(LQ.VALUES))
    if card.name == "LP":
        return LoadKind.LAPLACE, parts.laplace(card.reals)
    load_type, values = card.whole(LD.TYPE), card.values_in(LD.VALUES)
    if card.name == "IS" or load_type == LoadType.INSULATION:
        permittivity, *_ = values
        if permittivity < 1:
            raise Refusal("needs insulation with a permittivity of at least 1")
    if card.name == "IS":
        permittivity, conductivity, outer_radius = values
        return LoadKind.SHEATH, (permittivity, abs(conductivity), outer_radius)
    if load_type == LoadType.TRAP:
        coil_q, henries, farads = values
        if henries <= 0 or coil_q < 0:
            raise Refusal("6 is a trap, and needs a Q and an inductance above 0")
        return LoadKind.TRAP, (coil_q or _USUAL_TRAP_Q, henries, farads)
    if load_type not in _LOAD_KINDS:
        raise Refusal(f"type {load_type} is not known; the types are -1 to 7")
    if load_type == LoadType.CONDUCTIVITY:
        conductivity, permeability, _ = values
        if conductivity <= 0 or permeability < 0:
            raise Refusal("5 needs a conductivity above 0, such as 5.8e7 for copper")
    if load_type in (LoadType.PARALLEL, LoadType.PARALLEL_PER_METRE) and not any(values):
        raise Refusal("is a parallel load with no R, L or C, which is an open circuit")
    return _LOAD_KINDS[load_type], values


def fitted_insulation(load: Load, segments: Segments) -> tuple[Load, str]:
    """Return the insulation without the segments that are too thick for it, and a warning.

    The warning is "" if the insulation fits them all and is of a likely size.
    """
    if load.kind == LoadKind.INSULATION:
        _permittivity, outer, _ = load.values
    else:
        _permittivity, _conductivity, outer = load.values
    radius = segments.radius[load.segments]
    fits = radius <= outer
    hint = "it is the radius over the insulation, in metres whatever GS says"
    if not fits.all():
        bare = load.segments[~fits]
        more = f" and {len(bare) - 1:,} more" if len(bare) > 1 else ""
        return replace(load, segments=load.segments[fits]), (
            f"an outer radius of {outer:g} m is inside the wire's {radius[~fits][0]:g} m, so "
            f"{segments.name(bare[0])}{more} will be bare; {hint}"
        )
    if len(radius) and outer >= _THICKEST_INSULATION * radius.max():
        size = f"a radius of {outer:g} m, on a wire of {1000 * radius.max():.3g} mm"
        return load, f"this insulation has {size}; {hint}"
    return load, ""


def source(card: Card, tags: Tags) -> Source:
    """Return the voltage or current source of an EX card. As in NEC, 0 V is taken as 1 V."""
    value = complex(card[EX.REAL], card[EX.IMAGINARY])
    kind, place = SOURCE_KINDS[card.whole(EX.TYPE)], tags.place(card, EX.TAG)
    if abs(value) < LEAST_VOLTS:
        value = 0j if kind == SourceKind.CURRENT else 1 + 0j
    segment, at = parts.segment_and_place(place)
    if place == SHORT:
        raise Refusal("names circuit node 0, which is a short circuit")
    if at and kind == SourceKind.SLOPE:
        raise Refusal("5 takes a plain segment; use EX 0 at a node")
    return Source(kind, segment, value, card.line, at)


def incident_fields(card: Card) -> list[PlaneWave] | list[CurrentElement]:
    """Return a plane wave for each direction of an EX 1, 2 or 3, or an EX 4's current element."""
    kind = card.whole(EX.TYPE)
    if kind == ExcitationType.CURRENT_ELEMENT:
        x, y, z, elevation, azimuth, moment, *_ = card.reals
        if moment == 0:
            raise Refusal("4 needs a current moment, in field 10")
        return [CurrentElement((x, y, z), elevation, azimuth, moment, card.line)]
    if kind != ExcitationType.LINEAR_WAVE and kind not in _HANDS:
        raise Refusal(f"type {kind} is not known; the types are 0 to 6")
    first_theta, first_phi, polarisation, theta_step, phi_step, axial_ratio, *_ = card.reals
    thetas = Steps(first_theta, theta_step, _count(card, EX.THETA_COUNT))
    phis = Steps(first_phi, phi_step, _count(card, EX.PHI_COUNT))
    limits.require_count(thetas.count * phis.count, limits.RUNS, "directions")
    signed_ratio = _HANDS[kind] * axial_ratio if kind in _HANDS else 0.0
    return [
        PlaneWave(theta, phi, polarisation, signed_ratio, card.line)
        for phi in phis.values.tolist()
        for theta in thetas.values.tolist()
    ]


def pattern(card: Card, over: Ground | None) -> PatternRequest:
    """Return the far-field request of an RP card.

    `over` is the ground for this pattern alone, with its cliff or screen, or None for the run's.
    """
    first_theta, first_phi, theta_step, phi_step, range_m, normal_db, *_ = card.reals
    if not 0 <= card[RP.XNDA] <= 9999:
        raise Refusal("takes four digits as XNDA, such as 1000")
    # The help on RP, in the card table, says what each of the four digits chooses.
    axes, normalise, directive, average = map(int, f"{card.whole(RP.XNDA):04d}")
    theta = Steps(first_theta, theta_step, _count(card, RP.THETA_COUNT))
    phi = Steps(first_phi, phi_step, _count(card, RP.PHI_COUNT))
    averaged = average > 0 and min(theta.count, phi.count) > 1
    return PatternRequest(
        theta,
        phi,
        over,
        major_minor=axes == 0,
        normalise=normalise if normalise <= 5 else 0,
        normal_db=normal_db,
        directive=directive != 0,
        average=averaged,
        listed=not (averaged and average == 2),
        range_m=range_m if range_m >= 1e-20 else 0.0,
        line=card.line,
    )


def ground_wave(card: Card) -> GroundWaveRequest:
    """Return the request of an RP 1 card, for the field near the ground at a given distance."""
    first_height, first_phi, height_step, phi_step, distance, *_ = card.reals
    if distance <= 0:
        raise Refusal("1 needs the distance, in field 9")
    height = Steps(first_height, height_step, _count(card, RP.HEIGHT_COUNT))
    phi = Steps(first_phi, phi_step, _count(card, RP.PHI_COUNT))
    return GroundWaveRequest(distance, height, phi, card.line)


def near_field(card: Card) -> NearFieldRequest | None:
    """Return the request of an NE, NH, LE or LH card.

    The result is None for a card with no points, such as xnec2c writes.
    """
    magnetic, along_line = card.name in ("NH", "LH"), card.name in ("LE", "LH")
    counts = [card.whole(LE.POINTS if along_line else field) for field in NE.COUNTS]
    if min(counts) < 0:
        raise Refusal("has a count below 0")
    if 0 in counts:
        return None
    if along_line:
        first, last = (np.array(card.values_in(end)) for end in (LE.FIRST_POINT, LE.LAST_POINT))
        step = (last - first) / max(card.whole(LE.POINTS) - 1, 1)
    elif card[NE.GRID] in (0, 1):
        first, step = np.array(card.values_in(NE.FIRST_POINT)), np.array(card.values_in(NE.STEPS))
    else:
        raise Refusal("takes a rectangular (0) or spherical (1) grid")
    x, y, z = (Steps(float(first[axis]), float(step[axis]), counts[axis]) for axis in range(3))
    spherical = card[NE.GRID] == 1 and not along_line
    return NearFieldRequest(magnetic, (x, y, z), spherical, along_line, card.line)
