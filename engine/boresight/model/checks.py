"""Warnings about a model that will solve, but perhaps not truly."""

from collections.abc import Iterator

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import Finding, clashes, rule_of_thumb, steps
from boresight.model.field_checks import field_problems
from boresight.model.ground import GroundKind
from boresight.model.run import Model, Run, Setup, SolverName
from boresight.model.sources import CurrentElement, PlaneWave, SourceKind
from boresight.model.unverifiable import unverifiable_problems
from boresight.problems import Problem, ProblemKind, Refusal
from boresight.solver_names import GALERKIN, NEC2

_MOST_RUNS = 20
_LEAST_HEIGHT = {GroundKind.FRESNEL: 0.1, GroundKind.MININEC: 0.2}  # wavelengths


def model_problems(model: Model, solver: SolverName) -> list[Problem]:
    """Return the warnings and notes that a model draws under a solver, without solving it."""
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
        findings += (*_size_findings(run, solver), *_ground_findings(run, solver))
    worst = {f.message: f for f in sorted(findings, key=lambda f: len(f.these)) if len(f.these)}
    return problems + [
        p for finding in worst.values() for p in finding.problems(structure.segments)
    ]


def _size_findings(run: Run, solver: SolverName) -> Iterator[Finding]:
    setup, segments = run.setup, run.setup.structure.segments
    message = "{a} is too thick for a wire: its girth is over 0.3 wavelength; check its radius"
    yield Finding(np.flatnonzero(setup.k * segments.radius > 0.3), message)
    slender = segments.length / segments.radius
    if setup.solver(solver) == GALERKIN:
        message = "{a} is shorter than its radius; use fewer segments or a thinner wire"
        yield rule_of_thumb(np.flatnonzero(slender < 1), message)
        return
    size = segments.length / setup.wavelength
    message = "{a} is longer than 0.1 wavelength; use more segments"
    yield rule_of_thumb(np.flatnonzero(size > 0.1001), message)
    message = "{a} is shorter than 0.001 wavelength; use fewer segments"
    yield rule_of_thumb(np.flatnonzero((size >= 5e-5) & (size < 0.000999)), message)
    message = (
        "{a} is shorter than 0.00005 wavelength, where round-off spoils any loop in NEC-2's "
        "method; use fewer segments, or the Galerkin solver"
    )
    yield rule_of_thumb(np.flatnonzero(size < 5e-5), message)
    good, usable = (2, 0.5) if setup.extended_kernel else (8, 2)
    remedy = "use fewer segments" + ("" if setup.extended_kernel else ", or add an EK card")
    message = f"{{a}} is shorter than {usable:g} radii, too short to trust; {remedy}"
    yield rule_of_thumb(np.flatnonzero(slender < usable), message)
    message = f"{{a}} is shorter than {good} radii, which costs some accuracy; {remedy}"
    yield rule_of_thumb(np.flatnonzero((slender >= usable) & (slender < good * 0.999)), message)


def _ground_findings(run: Run, solver: SolverName) -> Iterator[Finding]:
    setup, ground, segments = run.setup, run.setup.ground, run.setup.structure.segments
    touching = np.flatnonzero(setup.stranded_ends.any(axis=1))
    if not ground.present:
        if setup.earthed_ends.any():
            message = "{a} is earthed by GE 1, but this run has no ground; add GN, or use GE 0"
            yield Finding(touching, message)
        return
    galerkin_on_soil = ground.is_soil and setup.solver(solver) == GALERKIN
    message = (
        "{a} is drawn in the surface, and is taken to lie on the soil; the answer hangs on its "
        "height to the millimetre, so give it its real height or depth"
    )
    yield Finding(np.flatnonzero(setup.lying_on_soil), message)
    height, level = segments.centre[:, 2], abs(segments.direction[:, 2]) < 0.7
    grazing = level & (height > 0) & (height < segments.radius) & ~setup.lying_on_soil
    message = "{a} is nearer to the ground than its radius; raise it"
    yield Finding(np.flatnonzero(grazing & ~segments.below_ground), message)
    if galerkin_on_soil:
        return
    if not setup.earthed:
        yield Finding(touching, "{a} touches the ground but is not joined to it; use GE 1")
    if least := _LEAST_HEIGHT.get(ground.kind):
        message = f"{{a}} is under {least} wavelength up, which is low for {ground.kind}; use GN 2"
        yield rule_of_thumb(np.flatnonzero(too_low_for_ground(setup)), message)


def too_low_for_ground(setup: Setup) -> Array:
    """Return which segments are level, and lower than an approximate ground holds for."""
    segments, ground = setup.structure.segments, setup.ground
    least = 0.0 if ground.screen else _LEAST_HEIGHT.get(ground.kind, 0.0)
    level = abs(segments.direction[:, 2]) < 0.7
    return level & (segments.centre[:, 2] < least * setup.wavelength) & (least > 0)


def _run_problems(run: Run, solver: SolverName) -> Iterator[Problem]:
    setup, structure = run.setup, run.setup.structure
    galerkin = setup.solver(solver) == GALERKIN
    if galerkin and setup.ground.kind == GroundKind.FRESNEL:
        yield Problem(run.line, "the Galerkin solver takes GN 0 as Sommerfeld ground", "note")
    if (large := structure.patches.area > 0.04 * setup.wavelength**2).any():
        message = "this patch is over 0.04 square wavelengths; use more patches"
        yield Problem(int(structure.patches.line[large][0]), message, "warning")
    if isinstance(run.incident, CurrentElement):
        message = (
            "under EX 4, gains are not the antenna's: as in NEC-2, they are relative to the "
            "element's power times the wavelength in metres to the fourth; use EX 0 for true gains"
        )
        yield Problem(run.incident.line, message, "warning")
    elif isinstance(run.incident, PlaneWave):
        message = "under a plane wave, each gain is a scattering cross-section over wavelength^2"
        yield Problem(run.incident.line, message, "note")
    linked = {place for network in run.networks for place in network.places}
    for source in run.sources:
        if source.at is not None:
            continue
        at, name = source.segment, structure.segments.name(source.segment)
        touching = structure.segments.on_ground[at] & setup.ground.present
        loose = (structure.free_ends[at] & ~touching).any() and source.kind != SourceKind.SLOPE
        if loose and at not in linked:
            message = f"the source is on {name}, at a free end; move it in, or add segments"
            yield Problem(source.line, message, "warning", (at,), ProblemKind.RULE_OF_THUMB)
        if setup.medium.conductivity or (setup.buried and structure.segments.below_ground[at]):
            message = f"the source on {name} is in the soil, so its impedance depends on the gap"
            yield Problem(source.line, f"{message}, which is that segment", "warning", (at,))
    yield from unverifiable_problems(run, setup.solver(solver))
    yield from field_problems(run, solver)
