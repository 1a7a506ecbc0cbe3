"""Impedances, losses and stresses along a solved feed chain. Volts and amperes are peak values."""

import math
from dataclasses import dataclass

import numpy as np

from boresight.analysis.figures import Beam
from boresight.analysis.matching import swr
from boresight.constants import Array
from boresight.model.chain import Chain, Part, PartKind, chain_of
from boresight.model.networks import TransmissionLine
from boresight.results import RunResult
from boresight.solver.circuit import PartFlow

_SAMPLES_A_HALF_WAVE = 180
_MOST_SAMPLES = 20_000
_TRACE_SHARES = np.linspace(0, 1, 41)  # of the way through a part, for the points of its trace
# A loss below this share of the power is only round-off, as in a lossless transformer.
_ROUND_OFF = 1e-7
_OPEN_CIRCUIT_OHMS = 1e30  # stands for an infinite impedance


@dataclass(frozen=True, eq=False)
class Stage:
    """The impedance, power and stresses at one part of a feed chain."""

    part: Part
    impedance_ohm: complex  # looking towards the antenna from its radio's side
    power_w: float  # that reaches its radio's side
    loss_w: float  # the power that it turns into heat
    highest_voltage_v: float  # across it, or anywhere along a line
    highest_current_a: float  # through it, likewise
    trace_ohm: Array  # (n,): the impedance's path through it, which ends at `impedance_ohm`

    @property
    def loss_db(self) -> float:
        """The ratio of the power that reaches it to the power that it passes on."""
        return _loss_db(self.power_w, self.power_w - self.loss_w)


@dataclass(frozen=True, eq=False)
class Feed:
    """The impedances, losses and stresses along one feed chain, from its antenna to the radio.

    They are at the frequency and the power of the result that they came from.
    """

    chain: Chain  # the source, the antenna's terminals and the parts between them
    frequency_mhz: float  # of the result
    reference_ohms: float  # the impedance that the SWRs are measured against
    antenna_ohm: complex  # the impedance at the antenna's terminals
    antenna_voltage_v: complex  # the peak voltage there
    antenna_power_w: float  # the power that reaches the antenna
    stages: tuple[Stage, ...]  # one for each part, from the antenna to the radio
    radio_ohm: complex  # the impedance that the radio sees
    radio_power_w: float  # what the radio delivers: forward less reflected power

    @property
    def antenna_swr(self) -> float:
        """The SWR at the antenna, against `reference_ohms`."""
        return float(swr(self.antenna_ohm, self.reference_ohms))

    @property
    def radio_swr(self) -> float:
        """The SWR at the radio, against `reference_ohms`."""
        return float(swr(self.radio_ohm, self.reference_ohms))

    @property
    def antenna_current_a(self) -> float:
        """The peak current at the antenna's terminals."""
        return abs(self.antenna_voltage_v / self.antenna_ohm)

    @property
    def loss_w(self) -> float:
        """The power that is lost in all the parts together."""
        return sum(stage.loss_w for stage in self.stages)

    @property
    def loss_db(self) -> float:
        """The ratio of the power that the radio delivers to the power that reaches the antenna."""
        return _loss_db(self.radio_power_w, self.radio_power_w - self.loss_w)

    @property
    def highest_voltage_v(self) -> float:
        """The highest peak voltage in any part, or at the antenna."""
        return max([abs(self.antenna_voltage_v), *(s.highest_voltage_v for s in self.stages)])

    @property
    def highest_current_a(self) -> float:
        """The highest peak current in any part, or at the antenna."""
        return max([self.antenna_current_a, *(stage.highest_current_a for stage in self.stages)])


def _loss_db(watts_in: float, watts_out: float) -> float:
    """Return the loss in dB, or NaN if the powers differ in sign, as they can in an array."""
    if watts_in * watts_out <= 0:
        return math.nan
    return abs(10 * math.log10(watts_in / watts_out))


def mismatch_loss_db(result: RunResult, reference: float) -> float:
    """Return how far the input power is below what sources of that impedance could deliver.

    The forward power at each is |V + Z0 I|^2 / (8 Z0).
    """
    waves = (source.voltage_v + reference * source.current_a for source in result.sources)
    forward = sum(abs(wave) ** 2 for wave in waves) / (8 * reference)
    return max(10 * math.log10(forward / result.input_power_w), 0.0)


def realised_gain_dbi(result: RunResult, peak: Beam, reference: float) -> float:
    """Return the peak gain, which already has the chain's loss, less the mismatch at the radio."""
    return peak.peak_dbi - mismatch_loss_db(result, reference)


def feed_of(result: RunResult, reference: float = 50.0, source: int = 0) -> Feed:
    """Follow the power of one source through its feed chain to the antenna, and return a `Feed`.

    `reference` is the impedance in ohms for the SWRs, and `source` is an index into
    `result.sources`. Raise `DeckError` if there is no such source.
    """
    chain = chain_of(result.run, source)
    k = result.run.setup.k
    radio = result.sources[source]
    flows = {id(flow.network): flow for flow in result.parts}
    # Walk from the radio to the antenna, carrying the voltage and the current that goes onwards.
    volts, amperes = radio.voltage_v, radio.current_a
    stages: list[Stage] = []
    for part in reversed(chain.parts):
        flow = flows[id(part.network)]
        near, far = flow.sides[part.radio_side], flow.sides[1 - part.radio_side]
        ohms, watts = _ohms(volts, amperes), _watts(volts, amperes)
        if part.kind.is_across:
            amperes -= near.current_a
        else:
            volts, amperes = far.voltage_v, -far.current_a
        lost = flow.loss_w if abs(flow.loss_w) > _ROUND_OFF * abs(watts) else 0.0
        trace = _trace(part, flow, _ohms(volts, amperes), ohms, k)
        stages.insert(
            0, Stage(part, ohms, watts, lost, *_highest_volts_and_amperes(part, flow, k), trace)
        )
    return Feed(
        chain,
        result.frequency_mhz,
        reference,
        antenna_ohm=_ohms(volts, amperes),
        antenna_voltage_v=volts,
        antenna_power_w=_watts(volts, amperes),
        stages=tuple(stages),
        radio_ohm=radio.impedance_ohm,
        radio_power_w=radio.power_w,
    )


def _ohms(volts: complex, amperes: complex) -> complex:
    return volts / amperes if amperes else complex(_OPEN_CIRCUIT_OHMS)


def _watts(volts: complex, amperes: complex) -> float:
    return (volts * amperes.conjugate()).real / 2


def _standing_waves(part: Part, flow: PartFlow, k: float) -> tuple[Array, Array]:
    """Return the volts (n,) and amperes (n,) along a line, from its far end to its radio's side.

    At a distance z from the far end of a line of length l and impedance Zc,

        F = F0 exp(-gamma (l - z)),    B = B0 exp(-gamma z),    V = F + B,    I = (F - B) / Zc

    The forward wave F and the backward wave B are each taken from the end where they enter, so
    neither can overflow.
    """
    line = part.network
    assert isinstance(line, TransmissionLine)
    ohms, gamma = line.constants(k)
    # The voltage at each end, and the current into the line itself, past any shunt there.
    ends = [
        (side.voltage_v, side.current_a - shunt * side.voltage_v)
        for side, shunt in zip(flow.sides, line.shunts, strict=True)
    ]
    entering = [(volts + ohms * amperes) / 2 for volts, amperes in ends]
    forward_entering, backward_entering = entering[part.radio_side], entering[1 - part.radio_side]
    count = min(int(_SAMPLES_A_HALF_WAVE * gamma.imag * line.length / math.pi), _MOST_SAMPLES) + 2
    from_far = np.linspace(0, line.length, count)
    if count > _MOST_SAMPLES:  # the greatest swing is within a half wave of one end or the other
        half_wave = np.linspace(0, math.pi / gamma.imag, _SAMPLES_A_HALF_WAVE)
        from_far = np.concatenate([half_wave, line.length - half_wave[::-1]])
    forward = forward_entering * np.exp(-gamma * (line.length - from_far))
    backward = (-backward_entering if line.crossed else backward_entering) * np.exp(
        -gamma * from_far
    )
    return forward + backward, (forward - backward) / ohms


def _highest_volts_and_amperes(part: Part, flow: PartFlow, k: float) -> tuple[float, float]:
    """Return the highest peak voltage and the highest peak current anywhere in a part."""
    first, second = flow.sides
    if isinstance(part.network, TransmissionLine):
        volts, amperes = _standing_waves(part, flow, k)
        return float(abs(volts).max()), float(abs(amperes).max())
    if part.kind in (PartKind.SERIES, PartKind.SHUNT):
        return abs(first.voltage_v - second.voltage_v), abs(first.current_a)
    return max(abs(s.voltage_v) for s in flow.sides), max(abs(s.current_a) for s in flow.sides)


def _trace(part: Part, flow: PartFlow, before: complex, after: complex, k: float) -> Array:
    """Return the impedances (n,) through which a part takes `before` to `after`, for a chart.

    `before` is the impedance on the antenna's side of the part, and `after` that on the radio's.
    """
    with np.errstate(all="ignore"):
        if part.kind == PartKind.LINE:
            volts, amperes = _standing_waves(part, flow, k)
            return np.concatenate([[before], volts / amperes, [after]])
        if part.kind.is_across:
            return 1 / _evenly_on_chart(1 / before, 1 / after)
        if part.kind == PartKind.TRANSFORMER:
            return np.asarray(before * (after / before) ** _TRACE_SHARES)
        return _evenly_on_chart(before, after)


def _evenly_on_chart(first: complex, last: complex) -> Array:
    """Return points on the straight line between two values, spaced evenly on a Smith chart.

    The values are impedances or admittances. Equal steps in atan(X / R) go evenly round a circle of
    constant R.
    """
    scale = abs(first.real) + 1e-3 * abs(last - first)
    low, high = math.atan(first.imag / scale), math.atan(last.imag / scale)
    if abs(high - low) < 1e-3:
        return np.asarray(first + _TRACE_SHARES * (last - first))
    imaginary = scale * np.tan(low + np.linspace(0, 1, 121) * (high - low))
    return np.asarray(first + (imaginary - first.imag) / (last - first).imag * (last - first))
