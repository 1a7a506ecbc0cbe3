"""What each control card means on its own. Card order is the business of `program`."""

import math
from dataclasses import replace

import numpy as np

from boresight import limits
from boresight.constants import EPS0, Array
from boresight.deck import parts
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

_LOADS = {
    0: LoadKind.SERIES,
    1: LoadKind.PARALLEL,
    2: LoadKind.SERIES_PER_METRE,
    3: LoadKind.PARALLEL_PER_METRE,
    4: LoadKind.IMPEDANCE,
    5: LoadKind.CONDUCTIVITY,
    7: LoadKind.INSULATION,
}
_THICKEST_INSULATION = 30  # wire radii; a slip from inches to metres makes it at least 39
LOAD_TYPES = {kind: number for number, kind in _LOADS.items()}
SOURCE_KINDS = {0: SourceKind.VOLTAGE, 5: SourceKind.SLOPE, 6: SourceKind.CURRENT}


def _count(card: Card, field: int) -> int:
    if card[field] < 0:
        raise Refusal("has a count below 0")
    return card.whole(field) or 1


def frequencies(card: Card) -> list[float]:
    """Return the frequencies of an FR card, in MHz."""
    multiplies, first_mhz, step = card[0], card[4], card[5]
    count = _count(card, 1)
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
    third = GroundKind.SOMMERFELD if dialect == Dialect.NEC4 else GroundKind.MININEC
    kinds = [GroundKind.FREE, GroundKind.FRESNEL, GroundKind.PERFECT, GroundKind.SOMMERFELD, third]
    if not -1 <= card[0] <= 3:
        raise Refusal(f"type {card[0]:g} is not known; the types are -1 to 3")
    kind = kinds[card.whole(0) + 1]
    if kind in (GroundKind.FREE, GroundKind.PERFECT):
        return Ground(kind)
    soil = medium(card[4], card[5], mhz)
    if card[1] <= 0:
        return Ground(kind, soil)
    if kind != GroundKind.FRESNEL:
        raise Refusal("takes a radial screen only with type 0; otherwise draw the radials as wires")
    screen_radius, wire_radius = card.values[6:8]
    if min(screen_radius, wire_radius) <= 0:
        raise Refusal("needs the radius of the screen and of its wires, in fields 7 and 8")
    return Ground(kind, soil, Screen(card.whole(1), screen_radius, wire_radius))


def cliff(card: Card, circular: bool, mhz: float) -> Cliff:
    """Return the second ground medium that a GD card, or the last fields of a GN, describe."""
    permittivity, conductivity, distance, drop = (
        card.values[4:8] if card.name == "GD" else card.values[6:10]
    )
    return Cliff(medium(permittivity, conductivity, mhz), distance, drop, circular)


def load(card: Card, chosen: Array, end: int | None) -> Load:
    """Return the load of an LD, IS, LQ or LP card, on the segments whose indices are `chosen`.

    An `end` of 0 or 1 puts a lumped load at that end of each segment, and None at the centre.
    """
    return Load(*_load_kind(card, chosen), card.line, end)


def _load_kind(card: Card, chosen: Array) -> tuple[LoadKind, Array, tuple[float, ...]]:
    kind, (first, second, third) = card.whole(0), card.values[4:7]
    if card.name == "LQ":
        circuit, values = parts.lumped(kind, card.values[4:10])
        return circuit, chosen, values
    if card.name == "LP":
        return LoadKind.LAPLACE, chosen, parts.laplace(card.values[4:])
    if (card.name == "IS" or kind == 7) and first < 1:
        raise Refusal("needs insulation with a permittivity of at least 1")
    if card.name == "IS":
        return LoadKind.SHEATH, chosen, (first, abs(second), third)
    if kind == 6:
        if second <= 0 or first < 0:
            raise Refusal("6 is a trap, and needs a Q and an inductance above 0")
        return LoadKind.TRAP, chosen, (first or 100.0, second, third)
    if kind not in _LOADS:
        raise Refusal(f"type {kind} is not known; the types are -1 to 7")
    if kind == 5 and (first <= 0 or second < 0):
        raise Refusal("5 needs a conductivity above 0, such as 5.8e7 for copper")
    if kind in (1, 3) and not (first or second or third):
        raise Refusal("is a parallel load with no R, L or C, which is an open circuit")
    return _LOADS[kind], chosen, (first, second, third)


def fitted_insulation(load: Load, segments: Segments) -> tuple[Load, str]:
    """Return the insulation without the segments that are too thick for it, and a warning.

    The warning is "" if the insulation fits them all and is of a likely size.
    """
    outer = load.values[1 if load.kind == LoadKind.INSULATION else 2]
    radius = segments.radius[load.segments]
    fits, unit = radius <= outer, "it is the radius over the insulation, in metres whatever GS says"
    if not fits.all():
        bare = load.segments[~fits]
        more = f" and {len(bare) - 1:,} more" if len(bare) > 1 else ""
        return replace(load, segments=load.segments[fits]), (
            f"an outer radius of {outer:g} m is inside the wire's {radius[~fits][0]:g} m, so "
            f"{segments.name(bare[0])}{more} will be bare; {unit}"
        )
    if len(radius) and outer >= _THICKEST_INSULATION * radius.max():
        size = f"a radius of {outer:g} m, on a wire of {1000 * radius.max():.3g} mm"
        return load, f"this insulation has {size}; {unit}"
    return load, ""


def source(card: Card, tags: Tags) -> Source:
    """Return the voltage or current source of an EX card. As in NEC, 0 V is taken as 1 V."""
    value = complex(card[4], card[5])
    kind, place = SOURCE_KINDS[card.whole(0)], tags.place(card, 1)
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
    kind = card.whole(0)
    if kind == 4:
        x, y, z, elevation, azimuth, moment = card.values[4:10]
        if moment == 0:
            raise Refusal("4 needs a current moment, in field 10")
        return [CurrentElement((x, y, z), elevation, azimuth, moment, card.line)]
    if kind not in (1, 2, 3):
        raise Refusal(f"type {kind} is not known; the types are 0 to 6")
    first_theta, first_phi, polarisation, theta_step, phi_step, axial_ratio = card.values[4:10]
    theta = Steps(first_theta, theta_step, _count(card, 1))
    phi = Steps(first_phi, phi_step, _count(card, 2))
    limits.require_count(theta.count * phi.count, limits.RUNS, "directions")
    ratio = (0.0, axial_ratio, -axial_ratio)[kind - 1]
    return [
        PlaneWave(t, p, polarisation, ratio, card.line)
        for p in phi.values.tolist()
        for t in theta.values.tolist()
    ]


def pattern(card: Card, over: Ground | None) -> PatternRequest:
    """Return the far-field request of an RP card.

    `over` is the ground for this pattern alone, with its cliff or screen, or None for the run's.
    """
    first_theta, first_phi, theta_step, phi_step, range_m, normal_db = card.values[4:10]
    if not 0 <= card[3] <= 9999:
        raise Refusal("takes four digits as XNDA, such as 1000")
    axes, normalise, directive, average = map(int, f"{card.whole(3):04d}")
    theta = Steps(first_theta, theta_step, _count(card, 1))
    phi = Steps(first_phi, phi_step, _count(card, 2))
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
    first_height, first_phi, height_step, phi_step, distance = card.values[4:9]
    if distance <= 0:
        raise Refusal("1 needs the distance, in field 9")
    height = Steps(first_height, height_step, _count(card, 1))
    phi = Steps(first_phi, phi_step, _count(card, 2))
    return GroundWaveRequest(distance, height, phi, card.line)


def near_field(card: Card) -> NearFieldRequest | None:
    """Return the request of an NE, NH, LE or LH card.

    The result is None for a card with no points, such as xnec2c writes.
    """
    magnetic, along_line = card.name[1] == "H", card.name[0] == "L"
    counts = [card.whole(1 if along_line else i) for i in (1, 2, 3)]
    if min(counts) < 0:
        raise Refusal("has a count below 0")
    if 0 in counts:
        return None
    if not along_line and card[0] not in (0, 1):
        raise Refusal("takes a rectangular (0) or spherical (1) grid")
    first, step = np.array(card.values[4:10]).reshape(2, 3)
    if along_line:
        step = (step - first) / max(counts[0] - 1, 1)
    x, y, z = (Steps(float(first[i]), float(step[i]), counts[i]) for i in range(3))
    return NearFieldRequest(
        magnetic, (x, y, z), card[0] == 1 and not along_line, along_line, card.line
    )
