"""The L networks, series sections and stubs that match one impedance at one frequency.

Each is designed with the losses of its own parts, so the match is exact as built.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from boresight.analysis.matching import reflection
from boresight.constants import LIGHT_SPEED
from boresight.deck import chain_editing
from boresight.deck.chain_editing import NewPart
from boresight.model.cables import Cable
from boresight.model.chain import Part, PartKind

Circuit = tuple[NewPart, ...]  # from the antenna's side

_NEGLIGIBLE = 1e-3  # the reflection that leaving a part out may cause
_STUBS = (PartKind.SHORTED_STUB, PartKind.OPEN_STUB)


def wavenumber(mhz: float) -> float:
    """Return the free-space wavenumber in radians a metre."""
    return 2e6 * math.pi * mhz / LIGHT_SPEED


def drive_for(
    parts: Sequence[Part], volts: complex, amperes: complex, mhz: float
) -> tuple[complex, complex]:
    """Return the volts and amperes at the radio's side of some parts, given the antenna's side.

    The parts are in order from the antenna, and the current flows towards it at both sides.
    """
    k = wavenumber(mhz)
    for part in parts:
        y11, mutual, y22 = part.network.admittances(k)
        near, far = (y22, y11) if part.radio_side else (y11, y22)
        if part.kind == PartKind.OPEN_STUB:
            amperes += volts * (near - mutual**2 / far)
        elif part.kind.is_across:
            amperes += volts * near
        else:
            beyond, volts = volts, -(amperes + far * volts) / mutual
            amperes = near * volts + mutual * beyond
    return volts, amperes


def through(parts: Sequence[Part], load: complex, mhz: float) -> tuple[complex, float]:
    """Return the impedance at the radio's side of some parts, and the share of power they pass."""
    volts, amperes = drive_for(parts, complex(load), 1 + 0j, mhz)
    return volts / amperes, load.real / ((volts * amperes.conjugate()).real or math.inf)


def _mismatch(circuit: Circuit, load: complex, reference: float, mhz: float) -> complex:
    ohms, _ = through([part.unconnected() for part in circuit], load, mhz)
    return complex(reflection(ohms, reference))


def _simplest(circuit: Circuit, load: complex, reference: float, mhz: float) -> Circuit:
    """Leave out one part of two, if it does next to nothing."""
    alone = ((part,) for part in circuit)
    enough = (one for one in alone if abs(_mismatch(one, load, reference, mhz)) < _NEGLIGIBLE)
    return next(enough, circuit)


def _distinct(circuits: Iterator[Circuit]) -> list[Circuit]:
    """Return the circuits, less any whose parts are within 1% of an earlier one's."""

    def is_like(one: Circuit, other: Circuit) -> bool:
        return [part.kind for part in one] == [part.kind for part in other] and all(
            len(a.values) == len(b.values) and np.allclose(a.values, b.values, 0.01, 0)
            for a, b in zip(one, other, strict=True)
        )

    found: list[Circuit] = []
    for circuit in circuits:
        if not any(is_like(circuit, earlier) for earlier in found):
            found.append(circuit)
    return found


def _two_steps(
    start: complex, first: complex, second: complex, goal: float
) -> Iterator[tuple[float, float]]:
    """Yield each x and y, neither below 0, for which 1 / (start + x first) + y second = goal.

    With w = start + x first, y is real where Im[(goal |w|^2 - w*) second*] = 0: a quadratic in x.
    """
    turn = second.conjugate()
    a = goal * turn.imag * abs(first) ** 2
    b = 2 * goal * turn.imag * (start * first.conjugate()).real - (first.conjugate() * turn).imag
    c = goal * turn.imag * abs(start) ** 2 - (start.conjugate() * turn).imag
    discriminant = b * b - 4 * a * c
    if discriminant < -1e-9 * b * b:
        return
    for sign in (1, -1):
        x = (sign * math.sqrt(max(discriminant, 0)) - b) / (2 * a)
        y = ((goal - 1 / (start + x * first)) / second).real
        if x > 0 and y > -1e-9 * goal:
            yield x, max(y, 1e-9 * goal)


def l_networks(
    load: complex, reference: float, mhz: float, coil_q: float, capacitor_q: float
) -> list[Circuit]:
    """Return every network of a series and a shunt part that turns `load` into `reference` ohms.

    `coil_q` and `capacitor_q` are the parts' reactance over their loss resistance, or 0 for no
    loss.
    """
    omega = 2e6 * math.pi * mhz
    # The impedance of each kind of part, for one ohm of reactance.
    coil = complex(1 / coil_q if coil_q else 0, 1)
    capacitor = complex(1 / capacitor_q if capacitor_q else 0, -1)

    def part(kind: PartKind, per_ohm: complex, reactance: float) -> NewPart:
        if per_ohm == coil:
            return chain_editing.coil(kind, reactance / omega, coil_q)
        return chain_editing.capacitor(kind, 1 / (omega * reactance), capacitor_q)

    def designs() -> Iterator[Circuit]:
        for series, shunt in product((coil, capacitor), repeat=2):
            for x, b in _two_steps(load, series, 1 / shunt, 1 / reference):
                yield part(PartKind.SERIES, series, x), part(PartKind.SHUNT, shunt, 1 / b)
            for b, x in _two_steps(1 / load, 1 / shunt, series, reference):
                yield part(PartKind.SHUNT, shunt, 1 / b), part(PartKind.SERIES, series, x)

    return _distinct(_simplest(circuit, load, reference, mhz) for circuit in designs())


def _crossings(load: complex, reference: float, diameter: float) -> Iterator[complex]:
    """Yield the impedances along a lossless line that lie on a circle of the Smith chart.

    The circle goes through the chart's centre, and through `diameter` on its real axis.
    """
    size = abs(complex(reflection(load, reference)))
    if size <= abs(diameter) * (1 + _NEGLIGIBLE):
        angle = math.acos(max(-1.0, min(size / diameter, 1.0)))
        for gamma in (cmath.rect(size, angle), cmath.rect(size, -angle)):
            yield reference * (1 + gamma) / (1 - gamma)


def _half_waves(start: complex, end: complex, ohms: float) -> float:
    """Return the length of lossless line that turns one impedance into another, from 0 to 1."""
    return _turn(complex(reflection(start, ohms)), complex(reflection(end, ohms)))


def _turn(start: complex, end: complex) -> float:
    """Return the clockwise angle from one reflection coefficient to another, in whole turns."""
    return (cmath.phase(start / end) / math.tau + 1e-9) % 1


def _trimmed(
    pieces: Sequence[tuple[Cable, PartKind]],
    half_waves: Sequence[float],
    load: complex,
    reference: float,
    mhz: float,
) -> Iterator[Circuit]:
    """Yield two lengths of real cable, if trimming those of a lossless design gives a match."""
    from scipy.optimize import least_squares

    def circuit(lengths: Sequence[float]) -> Circuit:
        return tuple(
            chain_editing.line(cable, n * cable.velocity_factor * math.pi / wavenumber(mhz), kind)
            for (cable, kind), n in zip(pieces, lengths, strict=True)
        )

    def miss(lengths: Sequence[float]) -> list[float]:
        gamma = _mismatch(circuit(lengths), load, reference, mhz)
        return [gamma.real, gamma.imag]

    start = np.clip(half_waves, 2e-6, None)
    best = least_squares(miss, start, bounds=(1e-6, 1.25), max_nfev=200, x_scale="jac")
    if math.hypot(*best.fun) < 5 * _NEGLIGIBLE:
        yield _simplest(circuit(best.x.tolist()), load, reference, mhz)


def series_sections(
    load: complex, mhz: float, main: Cable, sections: Sequence[Cable]
) -> list[Circuit]:
    """Return every series-section match of a load, in ohms, to the impedance of the `main` cable.

    Each is a length of the main cable from the load, and then a length of one of `sections`.
    """
    reference = main.impedance

    def designs() -> Iterator[Circuit]:
        for section in sections:
            ohms, pieces = section.impedance, ((main, PartKind.LINE), (section, PartKind.LINE))
            furthest = complex(reflection(ohms**2 / reference, reference)).real
            for joint in _crossings(load, reference, furthest) if furthest else ():
                lengths = _half_waves(load, joint, reference), _half_waves(joint, reference, ohms)
                yield from _trimmed(pieces, lengths, load, reference, mhz)

    return _distinct(designs())


def stubs(load: complex, mhz: float, main: Cable) -> list[Circuit]:
    """Return every single-stub match of a load, in ohms, to the impedance of the `main` cable.

    Each is a length of that cable from the load, with a shorted or open stub of it across its end.
    """
    reference = main.impedance

    def designs() -> Iterator[Circuit]:
        for joint, kind in product(_crossings(load, reference, -1.0), _STUBS):
            wanted = 1 / (1 / reference - 1 / joint)
            end = -1 if kind == PartKind.SHORTED_STUB else 1
            lengths = (
                _half_waves(load, joint, reference),
                _turn(end, complex(reflection(1j * wanted.imag, reference))),
            )
            yield from _trimmed(
                ((main, PartKind.LINE), (main, kind)), lengths, load, reference, mhz
            )

    return _distinct(designs())
