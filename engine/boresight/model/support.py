"""What each solver cannot do, refused by name."""

from collections.abc import Iterator

import numpy as np

from boresight import limits
from boresight.constants import Array
from boresight.geometry.symmetry import Matcher, find_symmetry
from boresight.model.ground import AIR
from boresight.model.loads import LoadKind
from boresight.model.requests import GroundWaveRequest, require_room
from boresight.model.run import Model, Run, SolverName
from boresight.model.sources import CurrentElement, PlaneWave, SourceKind
from boresight.problems import Problem, Refusal

_LONGEST_PIECES = 200  # into which the Galerkin solver divides one segment


def refusals(model: Model, solver: SolverName) -> list[Problem]:
    try:
        found = [problem for run in model.distinct_runs() for problem in run_refusals(run, solver)]
    except Refusal as refusal:
        return [Problem(int(model.structure.segments.line[0]), str(refusal))]
    found = found or list(_storage_refusals(model))
    return list({(problem.line, problem.message[:30]): problem for problem in found}.values())


def run_refusals(run: Run, solver: SolverName) -> Iterator[Problem]:
    yield from _matrix_refusals(run)
    yield from _field_refusals(run)
    yield from _ground_refusals(run)
    if run.setup.solver(solver) == "nec2":
        yield from _collocation_refusals(run)
    else:
        yield from _galerkin_refusals(run)


def _about(run: Run, chosen: Array | np.bool_, message: str) -> Iterator[Problem]:
    if chosen.any():
        segments, indices = run.setup.structure.segments, np.flatnonzero(chosen)
        text = f"{segments.name(indices[0])} {message}"
        yield Problem(int(segments.line[indices[0]]), text, "error", tuple(indices.tolist()))


def _storage_refusals(model: Model) -> Iterator[Problem]:
    points = sum(request.size for run in model.runs for request in run.requests)
    size = len(model.runs) * (400.0 * len(model.structure) + 3000) + 50.0 * points
    try:
        limits.require_memory(size, "holding the results")
    except Refusal as refusal:
        yield Problem(model.runs[0].line, f"{refusal}; ask for fewer frequencies or points")


def _field_refusals(run: Run) -> Iterator[Problem]:
    for request in run.requests:
        try:
            require_room(request)
        except Refusal as refusal:
            yield Problem(request.line, f"{refusal}; ask for fewer points")


def _matrix_refusals(run: Run) -> Iterator[Problem]:
    """Early, from the least that any route could need; the solver checks its own route."""
    setup, segments = run.setup, run.setup.structure.segments
    size = 16.0 * len(segments) ** 2
    if setup.stored or limits.fits_in_memory(size):
        return

    def share() -> float:
        matcher = Matcher(segments.centre, segments.end - segments.start, segments.radius[:, None])
        symmetry = find_symmetry(segments.centre, len(segments), False, matcher)
        return 1 / len(symmetry.orbits) if symmetry else 1.0

    try:
        limits.require_memory(size * setup.structure.memo("share of matrix", share), "the matrix")
    except Refusal as refusal:
        yield Problem(int(segments.line[-1]), f"{refusal}; use fewer segments")


def _ground_refusals(run: Run) -> Iterator[Problem]:
    setup, ground = run.setup, run.setup.ground
    segments, patches = setup.structure.segments, setup.structure.patches
    if not ground.present:
        return
    if setup.medium != AIR:
        yield Problem(run.line, "UM cannot be combined with a ground; remove one of them")
    flat = segments.on_ground.all(axis=1)
    yield from _about(run, flat, "lies in the ground's surface; raise it or bury it")
    if not ground.is_soil:
        message = f"is inside {ground.kind}; raise it, or use GN 2 to bury it"
        yield from _about(run, segments.below_ground, message)
    if (sunk := patches.centre[:, 2] <= 0).any():
        yield Problem(int(patches.line[sunk][0]), "this patch is not above the ground; raise it")
    wave = run.incident
    if isinstance(wave, PlaneWave) and np.cos(np.radians(wave.theta)) < -1e-4:
        yield Problem(wave.line, "EX: a plane wave cannot arrive from below the ground")
    if isinstance(wave, CurrentElement):
        yield Problem(wave.line, "EX 4, a current element, works only in free space")
    for request in run.requests:
        if isinstance(request, GroundWaveRequest) and request.height.values.min() < 0:
            yield Problem(request.line, "RP 1 asks for a height below the ground; use NE there")


def _collocation_refusals(run: Run) -> Iterator[Problem]:
    setup, segments = run.setup, run.setup.structure.segments
    if setup.buried and setup.ground.is_soil:
        message = "is below ground, which NEC-2's method cannot solve; use the Galerkin solver"
        yield from _about(run, segments.below_ground, message)
    if setup.medium != AIR:
        yield Problem(run.line, "NEC-2's method cannot solve UM; use the Galerkin solver")
    joined = ~setup.structure.free_ends.all(axis=1)
    half_waves = 2 * segments.length / setup.wavelength
    resonant = joined & (half_waves > 0.5) & (abs(half_waves - np.round(half_waves)) < 1e-6)
    yield from _about(run, resonant, "is a whole number of half waves long; use more segments")
    thick = setup.k * segments.radius > 1.1
    message = f"is too thick to be a wire at {setup.frequency_mhz:g} MHz; is a GS card missing?"
    yield from _about(run, thick & joined, message)
    for source in run.sources:
        loose = (
            setup.structure.free_ends[source.segment, 0]
            and not setup.earthed_ends[source.segment, 0]
        )
        if source.kind == SourceKind.SLOPE and loose:
            yield Problem(source.line, "EX 5 drives its segment's first end, which joins nothing")


def _galerkin_refusals(run: Run) -> Iterator[Problem]:
    setup, structure = run.setup, run.setup.structure
    segments, name = structure.segments, "the Galerkin solver, which buried wires and UM need,"
    if not setup.buried and setup.medium == AIR:
        name = "the Galerkin solver"
    if len(structure.patches):
        yield Problem(int(structure.patches.line[0]), f"{name} cannot take surface patches")
    if setup.ground.screen:
        yield Problem(run.line, f"{name} cannot take GN's radial screen; draw the radials")
    for source in run.sources:
        if source.kind == SourceKind.SLOPE:
            yield Problem(source.line, f"{name} cannot take EX 5; use EX 0")
    if setup.medium != AIR and run.incident:
        yield Problem(run.incident.line, "an incident field cannot be combined with UM")
    if setup.ground.is_soil:
        stranded = setup.stranded_ends.any(axis=1)
        message = f"ends on the ground, and {name} has no contact there; add a rod or radials"
        yield from _about(run, stranded, message)
    in_medium = (setup.medium != AIR) | (setup.buried & segments.below_ground)
    for load in setup.loads:
        insulated = load.kind in (LoadKind.INSULATION, LoadKind.SHEATH)
        if insulated and in_medium[load.segments].any():
            yield Problem(load.line, "insulation on a wire in the soil or in UM is not supported")
    long = segments.length * abs(setup.local_wavenumbers) > 1.5 * _LONGEST_PIECES
    yield from _about(run, long, "is dozens of wavelengths long; use more segments")
