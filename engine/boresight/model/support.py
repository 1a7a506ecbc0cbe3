"""What each solver cannot do, refused by name."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from boresight import limits
from boresight.constants import LIGHT_SPEED, Array
from boresight.geometry.symmetry import Matcher, find_symmetry
from boresight.model.ground import AIR
from boresight.model.requests import GroundWaveRequest, require_room
from boresight.model.run import Model, Run, SolverName
from boresight.model.sources import CurrentElement, PlaneWave, SourceKind
from boresight.problems import Problem, Refusal
from boresight.solver_names import NEC2

_LONGEST_PIECES = 200  # into which the Galerkin solver divides one segment


def refusals(model: Model, solver: SolverName) -> list[Problem]:
    """Return an error for each thing in a model that the solver cannot do."""
    try:
        runs = dict.fromkeys([*model.distinct_runs(), *awkward_runs(model.runs)])
        found = [problem for run in runs for problem in run_refusals(run, solver)]
    except Refusal as refusal:
        return [Problem(int(model.structure.segments.line[0]), str(refusal), kind=refusal.kind)]
    found = found or list(_storage_refusals(model))
    # A fault that several frequencies show is told once.
    return list({(p.line, p.segments or p.message): p for p in found}.values())


def awkward_runs(runs: Sequence[Run]) -> list[Run]:
    """Return those runs of one structure that may be refused though their neighbours are not.

    Most limits are met first at the lowest or the highest frequency. A wave from below the ground
    and a segment of whole half waves can come anywhere in a sweep.
    """
    if len(runs) < 3:
        return list(runs)
    mhz = np.array([run.frequency_mhz for run in runs])
    found = [runs[int(mhz.argmin())], runs[int(mhz.argmax())]]
    lit = [run for run in runs if run.incident and run.setup.ground.present]
    found += [run for run in lit if _arrives_from_below(run.incident)][:1]
    half_waves_a_mhz = 2e6 * np.unique(runs[0].setup.structure.segments.length) / LIGHT_SPEED
    for half_waves in half_waves_a_mhz[half_waves_a_mhz * mhz.max() > 0.5]:
        found += [runs[i] for i in np.flatnonzero(_is_whole(half_waves * mhz))[:1]]
    return list(dict.fromkeys(found))


def _arrives_from_below(wave: PlaneWave | CurrentElement | None) -> bool:
    return isinstance(wave, PlaneWave) and math.cos(math.radians(wave.theta)) < -1e-4


def _is_whole(half_waves: Array) -> Array:
    return (half_waves > 0.5) & (abs(half_waves - np.round(half_waves)) < 1e-6)


def run_refusals(run: Run, solver: SolverName) -> Iterator[Problem]:
    """Yield an error for each thing in one run that the solver cannot do."""
    yield from _matrix_refusals(run)
    yield from _field_refusals(run)
    yield from _ground_refusals(run)
    if run.setup.solver(solver) == NEC2:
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
        yield Problem(
            model.runs[0].line, f"{refusal}; ask for fewer frequencies or points", kind=refusal.kind
        )


def _field_refusals(run: Run) -> Iterator[Problem]:
    for request in run.requests:
        try:
            require_room(request)
        except Refusal as refusal:
            yield Problem(request.line, f"{refusal}; ask for fewer points", kind=refusal.kind)


def _matrix_refusals(run: Run) -> Iterator[Problem]:
    """Early, from the least that any route could need; the solver checks its own route."""
    setup, segments = run.setup, run.setup.structure.segments
    size, compressed = 16.0 * len(segments) ** 2, limits.COMPRESSED_BYTES * len(segments)
    if setup.stored or limits.fits_in_memory(min(size, compressed)):
        return

    def share() -> float:
        matcher = Matcher(segments.centre, segments.end - segments.start, segments.radius[:, None])
        symmetry = find_symmetry(segments.centre, len(segments), False, matcher)
        return 1 / len(symmetry.orbits) if symmetry else 1.0

    try:
        least = min(size * setup.structure.memo("share of matrix", share), compressed)
        limits.require_memory(least, "the matrix")
    except Refusal as refusal:
        yield Problem(int(segments.line[-1]), f"{refusal}; use fewer segments", kind=refusal.kind)


def _ground_refusals(run: Run) -> Iterator[Problem]:
    setup, ground = run.setup, run.setup.ground
    segments, patches = setup.structure.segments, setup.structure.patches
    if not ground.present:
        return
    if setup.medium != AIR:
        yield Problem(run.line, "UM cannot be combined with a ground; remove one of them")
    if not ground.is_soil:
        message = f"lies in the surface of {ground.kind}; raise it, or use GN 2 to lay it on soil"
        yield from _about(run, segments.on_ground.all(axis=1), message)
        message = f"is inside {ground.kind}; raise it, or use GN 2 to bury it"
        yield from _about(run, segments.below_ground, message)
    if (sunk := patches.centre[:, 2] <= 0).any():
        yield Problem(int(patches.line[sunk][0]), "this patch is not above the ground; raise it")
    wave = run.incident
    if wave and _arrives_from_below(wave):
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
        message = "lies on the soil, which NEC-2's method cannot solve; use the Galerkin solver"
        yield from _about(run, setup.lying_on_soil, message)
    if setup.medium != AIR:
        yield Problem(run.line, "NEC-2's method cannot solve UM; use the Galerkin solver")
    joined = ~setup.structure.free_ends.all(axis=1)
    resonant = joined & _is_whole(2 * segments.length / setup.wavelength)
    message = f"is a whole number of half waves long at {setup.frequency_mhz:g} MHz"
    yield from _about(run, resonant, f"{message}; use more segments")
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
    segments, name = structure.segments, "the Galerkin solver"
    if setup.buried or setup.medium != AIR:
        name += ", which UM and wires in or on the soil need,"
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
        resting = np.isin(structure.nodes, structure.nodes[setup.lying_on_soil])
        stranded = (setup.stranded_ends & ~resting).any(axis=1)
        message = f"ends on the ground, and {name} has no contact there; add a rod or radials"
        yield from _about(run, stranded, message)
    long = segments.length * abs(setup.local_wavenumbers) > 1.5 * _LONGEST_PIECES
    yield from _about(run, long, "is dozens of wavelengths long; use more segments")
