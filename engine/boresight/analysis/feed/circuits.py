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

_NEGLIGIBLE_REFLECTION = 1e-3  # what leaving a part out may cause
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
        y11, y12, y22 = part.network.admittances(k)
        # An open stub's "antenna" side is its open end.
        y_radio, y_antenna = (y22, y11) if part.radio_side == 1 else (y11, y22)
        if part.kind == PartKind.OPEN_STUB:
            amperes += volts * (y_radio - y12**2 / y_antenna)
        elif part.kind.is_across:
            amperes += volts * y_radio
        else:
            # The current into the antenna's side is -amperes = y12 V_radio + y_antenna V_antenna.
            antenna_volts = volts
            volts = -(amperes + y_antenna * antenna_volts) / y12
            amperes = y_radio * volts + y12 * antenna_volts
    return volts, amperes


def impedance_and_efficiency(
    parts: Sequence[Part], load: complex, mhz: float
) -> tuple[complex, float]:
    """Return the impedance at the radio's side of some parts, and the share of power they pass."""
    volts, amperes = drive_for(parts, complex(load), 1 + 0j, mhz)
    return volts / amperes, load.real / ((volts * amperes.conjugate()).real or math.inf)


def _reflection_through(circuit: Circuit, load: complex, reference: float, mhz: float) -> complex:
    ohms, _ = impedance_and_efficiency([part.unconnected() for part in circuit], load, mhz)
    return complex(reflection(ohms, reference))


def _simplest(circuit: Circuit, load: complex, reference: float, mhz: float) -> Circuit:
    """Leave out one part of two, if it does next to nothing."""
    for part in circuit:
        if abs(_reflection_through((part,), load, reference, mhz)) < _NEGLIGIBLE_REFLECTION:
            return (part,)
    return circuit


def _distinct(circuits: Iterator[Circuit]) -> list[Circuit]:
    """Return the circuits, less any whose parts are within 1% of an earlier one's."""

    def is_like(one: Circuit, other: Circuit) -> bool:
        same_kinds = [part.kind for part in one] == [part.kind for part in other]
        return same_kinds and all(
            len(a.values) == len(b.values) and np.allclose(a.values, b.values, rtol=0.01, atol=0)
            for a, b in zip(one, other, strict=True)
        )

    found: list[Circuit] = []
    for circuit in circuits:
        if not any(is_like(circuit, earlier) for earlier in found):
            found.append(circuit)
    return found


def _l_network_solutions(
    start: complex, first: complex, second: complex, goal: float
) -> Iterator[tuple[float, float]]:
    """Yield each positive x and y for which 1 / (start + x first) + y second = goal.

    With the series part next to the load, `start` is the load's impedance, x the series reactance,
    y the shunt susceptance and `goal` the reference conductance. `first` is the series part's
    impedance for one ohm of reactance, and `second` the shunt part's admittance likewise, so both
    include the loss. With the shunt part next to the load, impedances and admittances change
    places.

    With w = start + x first, y is real where Im[(goal |w|^2 - w*) second*] = 0: a quadratic in x.
    """
    conjugate = second.conjugate()
    a = goal * conjugate.imag * abs(first) ** 2
    b = (
        2 * goal * conjugate.imag * (start * first.conjugate()).real
        - (first.conjugate() * conjugate).imag
    )
    c = goal * conjugate.imag * abs(start) ** 2 - (start.conjugate() * conjugate).imag
    discriminant = b * b - 4 * a * c
    if discriminant < -1e-9 * b * b:  # round-off must not lose a double root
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
            # The series part has the reactance x, and the shunt part the reactance 1 / b.
            for x, b in _l_network_solutions(load, series, 1 / shunt, 1 / reference):
                yield part(PartKind.SERIES, series, x), part(PartKind.SHUNT, shunt, 1 / b)
            for b, x in _l_network_solutions(1 / load, 1 / shunt, series, reference):
                yield part(PartKind.SHUNT, shunt, 1 / b), part(PartKind.SERIES, series, x)

    return _distinct(_simplest(circuit, load, reference, mhz) for circuit in designs())


def _impedances_on_circle(load: complex, reference: float, diameter: float) -> Iterator[complex]:
    """Yield the impedances along a lossless line that lie on a circle of the Smith chart.

    The circle goes through the chart's centre, and through the reflection `diameter` on its real
    axis. So on it, |gamma| = diameter cos(angle), while along the line only the angle changes.
    """
    magnitude = abs(complex(reflection(load, reference)))
    if magnitude <= abs(diameter) * (1 + _NEGLIGIBLE_REFLECTION):
        angle = math.acos(max(-1.0, min(magnitude / diameter, 1.0)))
        for gamma in (cmath.rect(magnitude, angle), cmath.rect(magnitude, -angle)):
            yield reference * (1 + gamma) / (1 - gamma)


def _half_waves(start: complex, end: complex, ohms: float) -> float:
    """Return the length of lossless line that turns the impedance `start` into `end`.

    The line has an impedance of `ohms`, and the length is in half wavelengths, from 0 to 1.
    """
    return _turns_between(complex(reflection(start, ohms)), complex(reflection(end, ohms)))


def _turns_between(start: complex, end: complex) -> float:
    """Return the clockwise angle from one reflection coefficient to another, in whole turns."""
    return (cmath.phase(start / end) / math.tau + 1e-9) % 1


def _trimmed_for_loss(
    pieces: Sequence[tuple[Cable, PartKind]],
    half_waves: Sequence[float],
    load: complex,
    reference: float,
    mhz: float,
) -> Iterator[Circuit]:
    """Yield a circuit of two real, lossy cables, if trimming a lossless design gives a match.

    `pieces` has each one's cable and how it is connected, in order from the load. `half_waves` has
    their lengths in the lossless design, in half wavelengths.
    """
    from scipy.optimize import least_squares

    def circuit(lengths: Sequence[float]) -> Circuit:
        return tuple(
            chain_editing.line(
                cable, length * cable.velocity_factor * math.pi / wavenumber(mhz), kind
            )
            for (cable, kind), length in zip(pieces, lengths, strict=True)
        )

    def miss(lengths: Sequence[float]) -> list[float]:
        gamma = _reflection_through(circuit(lengths), load, reference, mhz)
        return [gamma.real, gamma.imag]

    start = np.clip(half_waves, 2e-6, None)
    best = least_squares(miss, start, bounds=(1e-6, 1.25), max_nfev=200, x_scale="jac")
    if math.hypot(*best.fun) < 5 * _NEGLIGIBLE_REFLECTION:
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
            ohms = section.impedance
            pieces = ((main, PartKind.LINE), (section, PartKind.LINE))
            # The impedances that the section can match lie on a circle, from the reference itself
            # to what a quarter wave of the section would match.
            diameter = complex(reflection(ohms**2 / reference, reference)).real
            if not diameter:  # the section is no different from the main cable
                continue
            for joint in _impedances_on_circle(load, reference, diameter):
                lengths = _half_waves(load, joint, reference), _half_waves(joint, reference, ohms)
                yield from _trimmed_for_loss(pieces, lengths, load, reference, mhz)

    return _distinct(designs())


def stubs(load: complex, mhz: float, main: Cable) -> list[Circuit]:
    """Return every single-stub match of a load, in ohms, to the impedance of the `main` cable.

    Each is a length of that cable from the load, with a shorted or open stub of it across its end.
    """
    reference = main.impedance

    def designs() -> Iterator[Circuit]:
        # The stub goes where the conductance is right: on the circle through the short circuit.
        for joint, kind in product(_impedances_on_circle(load, reference, -1.0), _STUBS):
            stub_ohms = 1 / (1 / reference - 1 / joint)
            end_reflection = -1 if kind == PartKind.SHORTED_STUB else 1
            lengths = (
                _half_waves(load, joint, reference),
                _turns_between(end_reflection, complex(reflection(1j * stub_ohms.imag, reference))),
            )
            yield from _trimmed_for_loss(
                ((main, PartKind.LINE), (main, kind)), lengths, load, reference, mhz
            )

    return _distinct(designs())
