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

_MOST_RUNS_IN_FULL = 3  # if there are more, each gets only a line
_NOTABLE_LOSS = 1e-3  # of the input power
_MOST_BEAMS = 25  # of more runs than this, only the first, middle and last have their peak found


def of_deck(deck: Deck) -> str:
    """Return a line with the deck's name, its size, and the dialect that it was read as."""
    structure = deck.models[-1].structure
    sizes = [wording.count(len(structure.segments), "segment")]
    if patches := len(structure.patches):
        sizes.append(wording.count(patches, "patch"))
    name = deck.path.name if deck.path else "Deck"
    return f"{name}: {', '.join(sizes)}, read as {deck.imported_from or deck.dialect}"


def of_results(deck: Deck, results: Results) -> Iterator[str]:
    """Yield the lines that sum up a deck's results. A sweep has its runs in brief."""
    yield of_deck(deck)
    for model in results.models:
        for stored in model.stores:
            yield f"Stored the structure {stored.name} at {stored.setup.frequency_mhz:g} MHz"
    count = len(results.runs)
    for index, result in enumerate(results.runs):
        if count <= _MOST_RUNS_IN_FULL:
            yield from _run_in_full(result, deck.reference_ohms)
            continue
        yield _run_in_a_line(result, deck.reference_ohms)
        if count <= _MOST_BEAMS or index in (0, count // 2, count - 1):
            yield from (f"{'':16}{line}" for line in of_beam(result))


def _gain_text(value: float, result: RunResult) -> str:
    return wording.decibels(value, gain_unit(result.run, in_ascii=True))


def _run_in_a_line(result: RunResult, reference: float) -> str:
    """Return a line with any incident wave, the first two sources and the first pattern's peak."""
    parts = list(of_incident(result))
    for impedance in result.impedance_ohm[:2]:
        ratio = wording.ratio(float(swr(impedance, reference)))
        parts.append(f"{wording.ohms(impedance)} ohm, SWR {ratio}")
    if result.patterns and result.patterns[0].e_theta.size:
        gain, _theta, _phi = result.patterns[0].peak
        parts.append(f"peak {_gain_text(gain, result)}")
    return f"{result.frequency_mhz:>10.7g} MHz  " + "; ".join(parts)


def of_incident(result: RunResult) -> Iterator[str]:
    """Yield lines on where a plane wave comes from, and on the current that is received."""
    if wave := plane_wave(result.run):
        ellipse = f", axial ratio {wave.axial_ratio:g}" if wave.axial_ratio else ""
        yield f"Plane wave from theta {wave.theta:g}, phi {wave.phi:g}, eta {wave.eta:g}{ellipse}"
    if result.run.incident and (index := receiving_segment(result)) is not None:
        segments = result.run.setup.structure.segments
        yield (
            f"Received current {wording.phasor(result.currents_a[index], 'A', digits=5)} "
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


def _run_in_full(result: RunResult, reference: float) -> Iterator[str]:
    """Yield the lines for one run: its sources, its losses, its beam and the fields asked for."""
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
        lost = round(100 - result.efficiency_percent, 2) + 0.0  # adding 0.0 turns -0.0 into 0.0
        yield (
            f"  Input power {result.input_power_w:.6g} W, "
            f"{lost:.2f}% of it lost in wires and networks"
        )
        for part in result.parts:
            if (share := part.loss_w / result.input_power_w) >= _NOTABLE_LOSS:
                name = f"{part.network.title} on line {part.network.line}"
                yield f"  The {name} loses {part.loss_w:.4g} W, or {share:.2%}"
    yield from (f"  {line}" for line in of_beam(result))
    for pattern in result.patterns:
        if not pattern.e_theta.size:
            continue
        gain, theta, phi = pattern.peak
        average = f", average gain {pattern.average_gain:.6g}" if pattern.request.average else ""
        name = "Scattering" if plane_wave(result.run) else "Pattern"
        yield f"  {name}: peak {_gain_text(gain, result)} at theta {theta:g}, phi {phi:g}{average}"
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
            figures = []
            if comparison.source < len(answer.impedances_ohm):  # a receiving model has no source
                figures.append(f"{wording.ohms(answer.impedances_ohm[comparison.source])} ohm")
            if answer.received_a is not None:
                figures.append(
                    f"greatest current {wording.phasor(answer.received_a, 'A', digits=5)}"
                )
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


def of_efficiency(efficiency: Efficiency) -> Iterator[str]:
    """Yield lines with the radiation efficiency, and the average gain that it came from."""
    corrected = "; the model has no AGT to correct it by"
    if efficiency.corrected_percent is not None:
        corrected = (
            f", or {efficiency.corrected_percent:.2f}% corrected by the AGT of {efficiency.agt:.4f}"
        )
    yield f"Radiation efficiency {efficiency.efficiency_percent:.2f}%{corrected}"
    yield (
        f"Average gain {efficiency.average_gain:.5f} over the "
        f"{'hemisphere' if efficiency.over_ground else 'sphere'}, "
        f"{efficiency.frequency_mhz:.7g} MHz, {efficiency.step_deg:g} degree steps"
    )


def of_optimum(optimum: Optimum) -> Iterator[str]:
    """Yield lines on how a search ended, what it achieved, and the best design's average gain."""
    ended = "Stopped" if optimum.stopped else "Finished"
    yield f"{ended} after {optimum.evaluations} designs: {', '.join(optimum.best.achieved)}"
    if optimum.at_bounds:
        yield f"At a bound, so a wider range may do better: {', '.join(optimum.at_bounds)}"
    if test := optimum.average_gain:
        line = f"AGT {test.agt:.3f}: {test.rating}"
        if not test.passed:
            line += f". Beware: {test.correction_db:+.2f} dB of its gain is modelling error"
        yield line
    else:
        yield "The AGT of this design cannot be found"
