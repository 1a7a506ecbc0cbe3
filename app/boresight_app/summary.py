"""Results in a few lines of text."""

from collections.abc import Iterator

from boresight.analysis.average_gain import AverageGain
from boresight.analysis.matching import swr
from boresight.analysis.optimiser import Optimum
from boresight.deck.deck import Deck
from boresight.results import SOLVER_TITLES, Results, RunResult
from boresight_app import wording

_MOST_RUNS = 3  # more are given a line each


def of_deck(deck: Deck) -> str:
    structure = deck.models[-1].structure
    sizes = [wording.count(len(structure.segments), "segment")]
    sizes += [wording.count(len(structure.patches), "patch")] * bool(len(structure.patches))
    return f"{deck.path.name if deck.path else 'Deck'}: {', '.join(sizes)}, read as {deck.dialect}"


def of_results(deck: Deck, results: Results) -> Iterator[str]:
    yield of_deck(deck)
    for stored in (stored for model in results.models for stored in model.stores):
        yield f"Stored the structure {stored.name} at {stored.setup.frequency_mhz:g} MHz"
    for result in results.runs:
        if len(results.runs) <= _MOST_RUNS:
            yield from _run(result, deck.reference_ohms)
            continue
        matches = (
            f"{wording.ohms(z)} ohm, SWR {wording.ratio(float(swr(z, deck.reference_ohms)))}"
            for z in result.impedance_ohm[:2]
        )
        peaks = (
            f"peak {wording.decibels(p.peak[0], 'dBi')}"
            for p in result.patterns[:1]
            if p.e_theta.size
        )
        yield f"{result.frequency_mhz:>10.7g} MHz  " + "; ".join([*matches, *peaks])


def _run(result: RunResult, reference: float) -> Iterator[str]:
    ground = result.distribution.currents.ground
    yield f"{result.frequency_mhz:.7g} MHz, {ground}, {SOLVER_TITLES[result.solver]} solver"
    for source in result.sources:
        z = source.impedance_ohm
        yield (
            f"  Tag {source.tag} segment {source.tag_segment}: {wording.ohms(z)} ohm, SWR "
            f"{wording.ratio(float(swr(z, reference)))} on {reference:g} ohm, "
            f"{wording.phasor(source.voltage_v, 'V')}"
        )
    if result.sources:
        lost = round(100 - result.efficiency_percent, 2) + 0.0
        yield (
            f"  Input power {result.input_power_w:.6g} W, "
            f"{lost:.2f}% of it lost in wires and networks"
        )
    for pattern in (pattern for pattern in result.patterns if pattern.e_theta.size):
        gain, theta, phi = pattern.peak
        average = f", average gain {pattern.average_gain:.6g}" * pattern.request.average
        yield (
            f"  Pattern: peak {wording.decibels(gain, 'dBi')} "
            f"at theta {theta:g}, phi {phi:g}{average}"
        )
    for wave in result.ground_waves:
        yield (
            f"  Ground wave at {wave.request.distance:g} m: E-theta "
            f"up to {abs(wave.e_theta).max():.5g} V/m"
        )
    for near in result.near_fields:
        yield f"  Near field: up to {near.peak.max():.5g} {near.unit}"


def of_average_gain(test: AverageGain) -> Iterator[str]:
    yield f"AGT {test.agt:.5f}: {test.rating}"
    yield (
        f"Average gain {test.average_gain:.5f} without losses, {test.ground}, "
        f"{test.frequency_mhz:.7g} MHz, {test.step_deg:g} degree steps"
    )
    yield (
        f"To correct, add {round(-test.correction_db, 2) + 0.0:+.2f} dB "
        "to gains, and near resonance multiply R by the AGT"
    )
    if test.note:
        yield test.note
    if not test.passed:
        yield "For a second opinion, try the other solver: --solver galerkin, or nec2"


def of_optimum(optimum: Optimum) -> Iterator[str]:
    ended = "Stopped" if optimum.stopped else "Finished"
    yield f"{ended} after {optimum.evaluations} designs: {', '.join(optimum.best.achieved)}"
    if optimum.at_bounds:
        yield f"At a bound, so a wider range may do better: {', '.join(optimum.at_bounds)}"
    if test := optimum.average_gain:
        doubt = f". Beware: {test.correction_db:+.2f} dB of its gain is modelling error"
        yield f"AGT {test.agt:.3f}: {test.rating}" + doubt * (not test.passed)
    else:
        yield "The AGT of this design cannot be found"
