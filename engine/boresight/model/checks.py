"""Warnings about a model that will solve, but perhaps not truly."""

from collections.abc import Iterator

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import Finding, clashes, rule_of_thumb, steps
from boresight.geometry.structure import Segments
from boresight.model.field_checks import field_problems
from boresight.model.ground import GroundKind
from boresight.model.run import Model, Run, Setup, SolverName
from boresight.model.sources import CurrentElement, PlaneWave, SourceKind
from boresight.model.unverifiable import unverifiable_problems
from boresight.problems import Problem, ProblemKind, Refusal
from boresight.solver_names import GALERKIN, NEC2

_MOST_RUNS = 20  # of one model that are checked: half at each end of its range of frequencies

# The limits of the thin-wire model. The messages quote them, so change the two together. A limit
# that is just off a round number lets that number pass, whatever the round-off.
_MOST_GIRTH = 0.3  # wavelengths round a wire, which is k a
_LONGEST_SEGMENT = 0.1001  # wavelengths
_SHORTEST_SEGMENT = 0.000999  # wavelengths
_ROUND_OFF_SEGMENT = 5e-5  # wavelengths
_LARGEST_PATCH = 0.04  # square wavelengths

# The least height of a horizontal wire for which each approximate ground holds, in wavelengths.
_LEAST_HEIGHT = {GroundKind.FRESNEL: 0.1, GroundKind.MININEC: 0.2}
_HORIZONTAL_SINE = 0.7  # a wire that slopes by less than about 45 degrees counts as horizontal


def model_problems(model: Model, solver: SolverName) -> list[Problem]:
    """Return the warnings and notes about a model for a solver, without solving it."""
    structure, runs = model.structure, model.distinct_runs()
    if len(runs) > _MOST_RUNS:
        runs.sort(key=lambda run: run.frequency_mhz)
        runs = runs[: _MOST_RUNS // 2] + runs[-_MOST_RUNS // 2 :]
    problems = [problem for run in runs for problem in _run_problems(run, solver)]
    if not len(structure.segments):
        return problems
    try:
        findings = list(clashes(structure))
        if any(run.setup.solver(solver) == NEC2 for run in runs):
            findings += steps(structure)
    except Refusal:
        message = "thousands of segments crowd each other, so the wires could not be checked"
        return [*problems, Problem(int(structure.segments.line[0]), message, "warning")]
    for run in runs:
        findings += _size_findings(run, solver)
        findings += _ground_findings(run, solver)
    for finding in _worst_of_each(findings):
        problems += finding.problems(structure.segments)
    return problems


def _worst_of_each(findings: list[Finding]) -> list[Finding]:
    """Return, for each fault that any run has, the finding with the most segments."""
    fewest_first = sorted(findings, key=lambda finding: len(finding.these))
    # A later finding replaces an earlier one that has the same message.
    by_message = {finding.message: finding for finding in fewest_first if len(finding.these)}
    return list(by_message.values())


def _size_findings(run: Run, solver: SolverName) -> Iterator[Finding]:
    """Yield the segments that are too thick, too long or too short for the run's method."""
    setup, segments = run.setup, run.setup.structure.segments
    message = "{a} is too thick for a wire: its girth is over 0.3 wavelength; check its radius"
    yield Finding(np.flatnonzero(setup.k * segments.radius > _MOST_GIRTH), message)
    length_in_radii = segments.length / segments.radius
    if setup.solver(solver) == GALERKIN:
        message = "{a} is shorter than its radius; use fewer segments or a thinner wire"
        yield rule_of_thumb(np.flatnonzero(length_in_radii < 1), message)
        return

    wavelengths = segments.length / setup.wavelength
    message = "{a} is longer than 0.1 wavelength; use more segments"
    yield rule_of_thumb(np.flatnonzero(wavelengths > _LONGEST_SEGMENT), message)
    short = (wavelengths >= _ROUND_OFF_SEGMENT) & (wavelengths < _SHORTEST_SEGMENT)
    message = "{a} is shorter than 0.001 wavelength; use fewer segments"
    yield rule_of_thumb(np.flatnonzero(short), message)
    message = (
        "{a} is shorter than 0.00005 wavelength, where round-off spoils any loop in NEC-2's "
        "method; use fewer segments, or the Galerkin solver"
    )
    yield rule_of_thumb(np.flatnonzero(wavelengths < _ROUND_OFF_SEGMENT), message)

    # The least lengths, in radii, at which the kernel is accurate and at which it can be used.
    if setup.extended_kernel:
        accurate, usable = 2, 0.5
        remedy = "use fewer segments"
    else:
        accurate, usable = 8, 2
        remedy = "use fewer segments, or add an EK card"
    message = f"{{a}} is shorter than {usable:g} radii, too short to trust; {remedy}"
    yield rule_of_thumb(np.flatnonzero(length_in_radii < usable), message)
    stubby = (length_in_radii >= usable) & (length_in_radii < accurate * 0.999)
    message = f"{{a}} is shorter than {accurate} radii, which costs some accuracy; {remedy}"
    yield rule_of_thumb(np.flatnonzero(stubby), message)


def _ground_findings(run: Run, solver: SolverName) -> Iterator[Finding]:
    """Yield the segments that touch the ground in a doubtful way, or lie too close above it."""
    setup = run.setup
    ground, segments = setup.ground, setup.structure.segments
    touching = np.flatnonzero(setup.stranded_ends.any(axis=1))
    if not ground.present:
        if setup.earthed_ends.any():
            message = "{a} is earthed by GE 1, but this run has no ground; add GN, or use GE 0"
            yield Finding(touching, message)
        return
    message = (
        "{a} is drawn in the surface, and is taken to lie on the soil; the answer hangs on its "
        "height to the millimetre, so give it its real height or depth"
    )
    yield Finding(np.flatnonzero(setup.lying_on_soil), message)
    height = segments.centre[:, 2]
    within_radius = (height > 0) & (height < segments.radius)
    grazing = _is_horizontal(segments) & within_radius & ~setup.lying_on_soil
    message = "{a} is nearer to the ground than its radius; raise it"
    yield Finding(np.flatnonzero(grazing & ~segments.below_ground), message)
    if ground.is_soil and setup.solver(solver) == GALERKIN:
        return  # it takes any soil by Sommerfeld's integrals, and refuses a wire that ends on it
    if not setup.earthed:
        yield Finding(touching, "{a} touches the ground but is not joined to it; use GE 1")
    if least := _LEAST_HEIGHT.get(ground.kind):
        message = f"{{a}} is under {least} wavelength up, which is low for {ground.kind}; use GN 2"
        yield rule_of_thumb(np.flatnonzero(too_low_for_ground(setup)), message)


def _is_horizontal(segments: Segments) -> Array:
    return abs(segments.direction[:, 2]) < _HORIZONTAL_SINE


def too_low_for_ground(setup: Setup) -> Array:
    """Return which segments (n,) are horizontal, and lower than an approximate ground holds for."""
    segments, ground = setup.structure.segments, setup.ground
    if ground.screen or ground.kind not in _LEAST_HEIGHT:
        return np.zeros(len(segments), bool)
    least_height = _LEAST_HEIGHT[ground.kind] * setup.wavelength
    return _is_horizontal(segments) & (segments.centre[:, 2] < least_height)


def _run_problems(run: Run, solver: SolverName) -> Iterator[Problem]:
    """Yield the problems of one run, apart from those of the wires' sizes and heights."""
    setup, patches = run.setup, run.setup.structure.patches
    if setup.solver(solver) == GALERKIN and setup.ground.kind == GroundKind.FRESNEL:
        yield Problem(run.line, "the Galerkin solver takes GN 0 as Sommerfeld ground", "note")
    if (large := patches.area > _LARGEST_PATCH * setup.wavelength**2).any():
        message = "this patch is over 0.04 square wavelengths; use more patches"
        yield Problem(int(patches.line[large][0]), message, "warning")
    yield from _incident_problems(run)
    yield from _source_problems(run)
    yield from unverifiable_problems(run, setup.solver(solver))
    yield from field_problems(run, solver)


def _incident_problems(run: Run) -> Iterator[Problem]:
    """Yield a reminder of what the gains mean, if an incident field drives the run."""
    if isinstance(run.incident, CurrentElement):
        message = (
            "under EX 4, gains are not the antenna's: as in NEC-2, they are relative to the "
            "element's power times the wavelength in metres to the fourth; use EX 0 for true gains"
        )
        yield Problem(run.incident.line, message, "warning")
    elif isinstance(run.incident, PlaneWave):
        message = "under a plane wave, each gain is a scattering cross-section over wavelength^2"
        yield Problem(run.incident.line, message, "note")


def _source_problems(run: Run) -> Iterator[Problem]:
    """Yield a warning for each source at a segment's centre that is by a free end or in soil."""
    setup, structure = run.setup, run.setup.structure
    segments = structure.segments
    network_places = {place for network in run.networks for place in network.places}
    for source in run.sources:
        if source.at is not None:
            continue
        index, name = source.segment, segments.name(source.segment)
        ends_on_ground = segments.on_ground[index] & setup.ground.present
        has_free_end = (structure.free_ends[index] & ~ends_on_ground).any()
        # A source that feeds a network is often put on a stub of wire on purpose.
        if has_free_end and source.kind != SourceKind.SLOPE and index not in network_places:
            message = f"the source is on {name}, at a free end; move it in, or add segments"
            yield Problem(source.line, message, "warning", (index,), ProblemKind.RULE_OF_THUMB)
        if setup.medium.conductivity or (setup.buried and segments.below_ground[index]):
            message = f"the source on {name} is in the soil, so its impedance depends on the gap"
            yield Problem(source.line, f"{message}, which is that segment", "warning", (index,))
