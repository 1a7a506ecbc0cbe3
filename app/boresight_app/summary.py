"""Results in a few lines of text."""

from collections.abc import Iterator

from boresight.analysis.average_gain import AverageGain, Efficiency
from boresight.analysis.figures import beam, rdf_db
from boresight.analysis.matching import swr
from boresight.analysis.optimiser import Optimum
from boresight.constants import NO_FIELD_DB
from boresight.deck.deck import Deck
from boresight.formats.reception import gain_unit, plane_wave, receiving_segment
from boresight.results import Results, RunResult
from boresight.solver_names import GALERKIN, NEC2, SOLVER_TITLES
from boresight.verdict import Status, Verdict
from boresight_app import wording

_MOST_RUNS = 3  # more are given a line each
_NOTABLE_LOSS = 1e-3  # of the input power
_MOST_BEAMS = 25  # of more runs than this, only the first, middle and last have their peak found


def of_deck(deck: Deck) -> str:
    """Return a line with the deck's name, its size, and the dialect that it was read as."""
    structure = deck.models[-1].structure
    sizes = [wording.count(len(structure.segments), "segment")]
    sizes += [wording.count(len(structure.patches), "patch")] * bool(len(structure.patches))
    name = deck.path.name if deck.path else "Deck"
    return f"{name}: {', '.join(sizes)}, read as {deck.imported_from or deck.dialect}"


def of_results(deck: Deck, results: Results) -> Iterator[str]:
    """Yield the lines that sum up a deck's results. A sweep has its runs in brief."""
    yield of_deck(deck)
    for stored in (stored for model in results.models for stored in model.stores):
        yield f"Stored the structure {stored.name} at {stored.setup.frequency_mhz:g} MHz"
    count = len(results.runs)
    for index, result in enumerate(results.runs):
        if count <= _MOST_RUNS:
            yield from _run(result, deck.reference_ohms)
            continue
        yield _run_in_a_line(result, deck.reference_ohms)
        if count <= _MOST_BEAMS or index in (0, count // 2, count - 1):
            yield from (f"{'':16}{line}" for line in of_beam(result))


def _gain(value: float, result: RunResult) -> str:
    return wording.decibels(value, gain_unit(result.run, in_ascii=True))


def _run_in_a_line(result: RunResult, reference: float) -> str:
    matches = (
        f"{wording.ohms(z)} ohm, SWR {wording.ratio(float(swr(z, reference)))}"
        for z in result.impedance_ohm[:2]
    )
    peaks = (f"peak {_gain(p.peak[0], result)}" for p in result.patterns[:1] if p.e_theta.size)
    parts = [*of_incident(result), *matches, *peaks]
    return f"{result.frequency_mhz:>10.7g} MHz  " + "; ".join(parts)


def of_incident(result: RunResult) -> Iterator[str]:
    """Yield lines on where a plane wave comes from, and on the current that is received."""
    if wave := plane_wave(result.run):
        ellipse = f", axial ratio {wave.axial_ratio:g}" if wave.axial_ratio else ""
        yield f"Plane wave from theta {wave.theta:g}, phi {wave.phi:g}, eta {wave.eta:g}{ellipse}"
    if result.run.incident and (index := receiving_segment(result)) is not None:
        segments = result.run.setup.structure.segments
        yield (
            f"Received current {wording.phasor(result.currents_a[index], 'A', 5)} "
            f"on tag {segments.tag[index]} segment {segments.number_in_tag[index]}"
        )


def of_beam(result: RunResult) -> Iterator[str]:
    """Yield a line on a transmitting model's whole pattern, whatever its RP cards ask for."""
    if not (result.sources and result.has_far_field):
        return
    peak = beam(result)
    if peak.peak_dbi > NO_FIELD_DB:
        yield (
            f"Peak gain {wording.decibels(peak.peak_dbi, 'dBi')} at phi {peak.phi_deg:.5g}, "
            f"take-off {peak.take_off_deg:.4g} deg; "
            f"F/B {wording.decibels(peak.front_to_back_db, digits=1)}, "
            f"RDF {wording.decibels(rdf_db(result, peak))}"
        )


def _run(result: RunResult, reference: float) -> Iterator[str]:
    ground = result.distribution.currents.ground
    yield f"{result.frequency_mhz:.7g} MHz, {ground}, {SOLVER_TITLES[result.solver]} solver"
    yield from (f"  {line}" for line in of_incident(result))
    for source in result.sources:
        z = source.impedance_ohm
        yield (
            f"  {source.name.capitalize()}: {wording.ohms(z)} ohm, SWR "
            f"{wording.ratio(float(swr(z, reference)))} on {reference:g} ohm, "
            f"{wording.phasor(source.voltage_v, 'V')}"
        )
    if result.sources:
        lost = round(100 - result.efficiency_percent, 2) + 0.0
        yield (
            f"  Input power {result.input_power_w:.6g} W, "
            f"{lost:.2f}% of it lost in wires and networks"
        )
    for part in result.parts if result.sources else ():
        if (share := part.loss_w / result.input_power_w) >= _NOTABLE_LOSS:
            name = f"{part.network.title} on line {part.network.line}"
            yield f"  The {name} loses {part.loss_w:.4g} W, or {share:.2%}"
    yield from (f"  {line}" for line in of_beam(result))
    for pattern in (pattern for pattern in result.patterns if pattern.e_theta.size):
        gain, theta, phi = pattern.peak
        average = f", average gain {pattern.average_gain:.6g}" * pattern.request.average
        name = "Scattering" if plane_wave(result.run) else "Pattern"
        yield f"  {name}: peak {_gain(gain, result)} at theta {theta:g}, phi {phi:g}{average}"
    for wave in result.ground_waves:
        yield (
            f"  Ground wave at {wave.request.distance:g} m: E-theta "
            f"up to {abs(wave.e_theta).max():.5g} V/m"
        )
    for near in result.near_fields:
        yield f"  Near field: up to {near.peak.max():.5g} {near.unit}"


def of_verdict(verdict: Verdict) -> str:
    """Return the verdict in one line."""
    if verdict.status == Status.CHECKED:  # its summary opens with what it was checked against
        return f"Verdict: {verdict.summary}"
    return f"Verdict: {verdict.status}; {verdict.summary}"


def of_comparison(verdict: Verdict) -> Iterator[str]:
    """Yield the figures behind a verdict: those of both solves, and the power balance."""
    if comparison := verdict.comparison:
        yield f"{comparison.frequency_mhz:.7g} MHz"
        finer = ", on a finer mesh" if comparison.first.solver == comparison.second.solver else ""
        for answer, how in ((comparison.first, ""), (comparison.second, finer)):
            figures = [
                f"{wording.ohms(z)} ohm" for z in answer.impedances_ohm[comparison.source :][:1]
            ]
            if answer.received_a is not None:
                figures.append(f"greatest current {wording.phasor(answer.received_a, 'A', 5)}")
            elif answer.gain_dbi is not None:
                figures.append(f"peak gain {wording.decibels(answer.gain_dbi, 'dBi')}")
            yield f"  {SOLVER_TITLES[answer.solver]} solver{how}: {', '.join(figures)}"
    if verdict.power_balance is not None:
        yield f"  Power radiated and lost is {verdict.power_balance:.1%} of that put in"


def of_average_gain(test: AverageGain) -> Iterator[str]:
    """Yield lines with the average gain test's outcome, and how to correct the results by it."""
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
        yield f"For a second opinion, try the other solver: --solver {GALERKIN}, or {NEC2}"


def of_efficiency(found: Efficiency) -> Iterator[str]:
    """Yield lines with the radiation efficiency, and the average gain that it came from."""
    corrected = "; the model has no AGT to correct it by"
    if found.corrected_percent is not None:
        corrected = f", or {found.corrected_percent:.2f}% corrected by the AGT of {found.agt:.4f}"
    yield f"Radiation efficiency {found.efficiency_percent:.2f}%{corrected}"
    yield (
        f"Average gain {found.average_gain:.5f} over the "
        f"{'hemisphere' if found.over_ground else 'sphere'}, "
        f"{found.frequency_mhz:.7g} MHz, {found.step_deg:g} degree steps"
    )


def of_optimum(optimum: Optimum) -> Iterator[str]:
    """Yield lines on how a search ended, what it achieved, and the best design's average gain."""
    ended = "Stopped" if optimum.stopped else "Finished"
    yield f"{ended} after {optimum.evaluations} designs: {', '.join(optimum.best.achieved)}"
    if optimum.at_bounds:
        yield f"At a bound, so a wider range may do better: {', '.join(optimum.at_bounds)}"
    if test := optimum.average_gain:
        doubt = f". Beware: {test.correction_db:+.2f} dB of its gain is modelling error"
        yield f"AGT {test.agt:.3f}: {test.rating}" + doubt * (not test.passed)
    else:
        yield "The AGT of this design cannot be found"
