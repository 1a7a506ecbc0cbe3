"""Errors for what a solver cannot do, or this computer cannot hold, found before solving."""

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

# NEC-2's method shares charge at a junction as 1 / (ln(2 / ka) - 0.5772), which is infinite at
# k a = 1.12 for a wire of radius a.
_MOST_JOINED_KA = 1.1
# The longest segment that the Galerkin solver will divide into pieces, about 48 wavelengths.
_MOST_GALERKIN_RADIANS = 300.0

# Rough sizes in bytes, for judging whether memory will suffice.
_BYTES_PER_MATRIX_ENTRY = 16.0
_RESULT_BYTES_PER_RUN = 3000
_RESULT_BYTES_PER_SEGMENT = 400.0  # or per patch, in each run
_RESULT_BYTES_PER_POINT = 50.0  # of a pattern or another field


def refusals(model: Model, solver: SolverName) -> list[Problem]:
    """Return an error for each thing in a model that the solver cannot do."""
    try:
        runs = dict.fromkeys([*model.distinct_runs(), *runs_likeliest_refused(model.runs)])
        errors = [error for run in runs for error in run_refusals(run, solver)]
    except Refusal as refusal:
        return [Problem(int(model.structure.segments.line[0]), str(refusal), kind=refusal.kind)]
    if not errors:
        errors = list(_result_memory_refusals(model))
    # A fault that shows at several frequencies is reported once. Its message may name the
    # frequency, so it is known by its segments where it has any.
    by_fault = {(error.line, error.segments or error.message): error for error in errors}
    return list(by_fault.values())


def runs_likeliest_refused(runs: Sequence[Run]) -> list[Run]:
    """Return those runs of one structure that may be refused though their neighbours are not.

    Most limits are met first at the lowest or the highest frequency. A wave from below the ground
    and a segment of whole half waves can come anywhere in a sweep, so the first run with each of
    those is returned too.
    """
    if len(runs) < 3:
        return list(runs)
    mhz = np.array([run.frequency_mhz for run in runs])
    chosen = [runs[int(mhz.argmin())], runs[int(mhz.argmax())]]
    for run in runs:
        if run.incident and run.setup.ground.present and _arrives_from_below(run.incident):
            chosen.append(run)
            break
    lengths = np.unique(runs[0].setup.structure.segments.length)
    half_waves_at_1_mhz = 2e6 * lengths / LIGHT_SPEED
    long_enough = half_waves_at_1_mhz * mhz.max() > 0.5
    for half_waves in half_waves_at_1_mhz[long_enough]:
        resonant = np.flatnonzero(_is_whole_number(half_waves * mhz))
        if len(resonant):
            chosen.append(runs[resonant[0]])
    return list(dict.fromkeys(chosen))


def _arrives_from_below(wave: PlaneWave | CurrentElement | None) -> bool:
    """Return whether it is a plane wave from under the horizon, by more than round-off."""
    return isinstance(wave, PlaneWave) and math.cos(math.radians(wave.theta)) < -1e-4


def _is_whole_number(half_waves: Array) -> Array:
    """Return which of the values are 1, 2, 3 and so on, to within a millionth."""
    return (half_waves > 0.5) & (abs(half_waves - np.round(half_waves)) < 1e-6)


def run_refusals(run: Run, solver: SolverName) -> Iterator[Problem]:
    """Yield an error for each thing in one run that the solver cannot do."""
    yield from _matrix_memory_refusals(run)
    yield from _field_memory_refusals(run)
    yield from _ground_refusals(run)
    if run.setup.solver(solver) == NEC2:
        yield from _collocation_refusals(run)
    else:
        yield from _galerkin_refusals(run)


def _segment_error(run: Run, at_fault: Array | np.bool_, message: str) -> Iterator[Problem]:
    """Yield one error for the segments in a mask, if any. The first one's name starts `message`."""
    if at_fault.any():
        segments, indices = run.setup.structure.segments, np.flatnonzero(at_fault)
        text = f"{segments.name(indices[0])} {message}"
        yield Problem(int(segments.line[indices[0]]), text, "error", tuple(indices.tolist()))


def _result_memory_refusals(model: Model) -> Iterator[Problem]:
    """Yield an error if the results of all the runs together would not fit in memory."""
    points = sum(request.size for run in model.runs for request in run.requests)
    bytes_per_run = _RESULT_BYTES_PER_SEGMENT * len(model.structure) + _RESULT_BYTES_PER_RUN
    size = len(model.runs) * bytes_per_run + _RESULT_BYTES_PER_POINT * points
    try:
        limits.require_memory(size, "holding the results")
    except Refusal as refusal:
        yield Problem(
            model.runs[0].line, f"{refusal}; ask for fewer frequencies or points", kind=refusal.kind
        )


def _field_memory_refusals(run: Run) -> Iterator[Problem]:
    for request in run.requests:
        try:
            require_room(request)
        except Refusal as refusal:
            yield Problem(request.line, f"{refusal}; ask for fewer points", kind=refusal.kind)


def _matrix_memory_refusals(run: Run) -> Iterator[Problem]:
    """Yield an error if the matrix would not fit in memory, even by symmetry or compressed.

    This is a lower bound, to refuse a hopeless model early. The solver checks again once it has
    chosen how to store the matrix.
    """
    setup, segments = run.setup, run.setup.structure.segments
    dense_bytes = _BYTES_PER_MATRIX_ENTRY * len(segments) ** 2
    compressed_bytes = limits.COMPRESSED_BYTES * len(segments)
    if setup.stored or limits.fits_in_memory(min(dense_bytes, compressed_bytes)):
        return

    def share_with_symmetry() -> float:
        """Return the share of the dense matrix that is needed if the wires' symmetry is used."""
        matcher = Matcher(segments.centre, segments.end - segments.start, segments.radius[:, None])
        symmetry = find_symmetry(segments.centre, len(segments), grounded=False, act=matcher)
        return 1 / len(symmetry.orbits) if symmetry else 1.0

    try:
        share = setup.structure.memo("share of matrix", share_with_symmetry)
        least = min(dense_bytes * share, compressed_bytes)
        limits.require_memory(least, "the matrix")
    except Refusal as refusal:
        yield Problem(int(segments.line[-1]), f"{refusal}; use fewer segments", kind=refusal.kind)


def _ground_refusals(run: Run) -> Iterator[Problem]:
    """Yield an error for each thing that neither solver can combine with the run's ground."""
    setup, ground = run.setup, run.setup.ground
    segments, patches = setup.structure.segments, setup.structure.patches
    if not ground.present:
        return
    if setup.medium != AIR:
        yield Problem(run.line, "UM cannot be combined with a ground; remove one of them")
    if not ground.is_soil:
        message = f"lies in the surface of {ground.kind}; raise it, or use GN 2 to lay it on soil"
        yield from _segment_error(run, segments.on_ground.all(axis=1), message)
        message = f"is inside {ground.kind}; raise it, or use GN 2 to bury it"
        yield from _segment_error(run, segments.below_ground, message)
    if (not_above := patches.centre[:, 2] <= 0).any():
        yield Problem(
            int(patches.line[not_above][0]), "this patch is not above the ground; raise it"
        )
    incident = run.incident
    if incident and _arrives_from_below(incident):
        yield Problem(incident.line, "EX: a plane wave cannot arrive from below the ground")
    if isinstance(incident, CurrentElement):
        yield Problem(incident.line, "EX 4, a current element, works only in free space")
    for request in run.requests:
        if isinstance(request, GroundWaveRequest) and request.height.values.min() < 0:
            yield Problem(request.line, "RP 1 asks for a height below the ground; use NE there")


def _collocation_refusals(run: Run) -> Iterator[Problem]:
    """Yield an error for each thing that NEC-2's method cannot solve."""
    setup, segments = run.setup, run.setup.structure.segments
    if setup.buried and setup.ground.is_soil:
        message = "is below ground, which NEC-2's method cannot solve; use the Galerkin solver"
        yield from _segment_error(run, segments.below_ground, message)
        message = "lies on the soil, which NEC-2's method cannot solve; use the Galerkin solver"
        yield from _segment_error(run, setup.lying_on_soil, message)
    if setup.medium != AIR:
        yield Problem(run.line, "NEC-2's method cannot solve UM; use the Galerkin solver")
    joined = ~setup.structure.free_ends.all(axis=1)
    resonant = joined & _is_whole_number(2 * segments.length / setup.wavelength)
    message = f"is a whole number of half waves long at {setup.frequency_mhz:g} MHz"
    yield from _segment_error(run, resonant, f"{message}; use more segments")
    thick = setup.k * segments.radius > _MOST_JOINED_KA
    message = f"is too thick to be a wire at {setup.frequency_mhz:g} MHz; is a GS card missing?"
    yield from _segment_error(run, thick & joined, message)
    for source in run.sources:
        first_end = (source.segment, 0)
        joins_nothing = setup.structure.free_ends[first_end] and not setup.earthed_ends[first_end]
        if source.kind == SourceKind.SLOPE and joins_nothing:
            yield Problem(source.line, "EX 5 drives its segment's first end, which joins nothing")


def _galerkin_refusals(run: Run) -> Iterator[Problem]:
    """Yield an error for each thing that the Galerkin solver cannot solve."""
    setup, structure = run.setup, run.setup.structure
    segments = structure.segments
    name = "the Galerkin solver"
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
        joins_wire_on_soil = np.isin(structure.nodes, structure.nodes[setup.lying_on_soil])
        ends_on_soil = (setup.stranded_ends & ~joins_wire_on_soil).any(axis=1)
        message = f"ends on the ground, and {name} has no contact there; add a rod or radials"
        yield from _segment_error(run, ends_on_soil, message)
    too_long = segments.length * abs(setup.local_wavenumbers) > _MOST_GALERKIN_RADIANS
    yield from _segment_error(run, too_long, "is dozens of wavelengths long; use more segments")
