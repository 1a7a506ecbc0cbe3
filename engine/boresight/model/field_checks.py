"""Warnings about the patterns, ground waves and near fields that a run asks for."""

from collections.abc import Iterator

import numpy as np

from boresight.constants import Array
from boresight.model.curvature import curvature_matters
from boresight.model.electrical_size import ElectricalSize, electrical_size, without_outliers
from boresight.model.ground import GroundKind
from boresight.model.requests import (
    INTEGRATED_WITHIN,
    GroundWaveRequest,
    NearFieldRequest,
    PatternRequest,
)
from boresight.model.run import Run, Setup
from boresight.model.sources import PlaneWave
from boresight.problems import Problem
from boresight.solver_names import GALERKIN, SolverName

# Wires far from the rest that add up to fewer wavelengths than this are only anchors for lines.
_STRAY_WIRE = 0.1
_STRAY_SPREAD = 10  # they are ignored if they make the model this many times as large


def field_problems(run: Run, solver: SolverName) -> Iterator[Problem]:
    """Yield a warning for each requested field that would be missing, approximate or misleading."""
    setup = run.setup
    for request in run.requests:
        if isinstance(request, NearFieldRequest):
            messages = _near_field_warnings(request, setup, solver)
        elif setup.medium.conductivity:
            messages = iter(["a lossy medium has no far field, so RP is left out; use NE"])
        elif isinstance(request, GroundWaveRequest):
            messages = _ground_wave_warnings(request, setup)
        else:
            messages = _pattern_warnings(request, setup)
        yield from (Problem(request.line, message, "warning") for message in messages)
    if isinstance(run.incident, PlaneWave) and setup.ground.cliff:
        message = "the plane wave is reflected by the first ground alone; the second is ignored"
        yield Problem(run.incident.line, message, "warning")


def _near_field_warnings(
    request: NearFieldRequest, setup: Setup, solver: SolverName
) -> Iterator[str]:
    """Yield a warning for each way in which the near field leaves out part of the ground."""
    ground = setup.ground
    if ground.present and setup.solver(solver) != GALERKIN and request.lowest < -1e-9:
        yield (
            "some points are below the ground, where NEC-2's method lists a field that is "
            "not the real one; raise them, or use the Galerkin solver"
        )
    if ground.cliff:
        yield "near fields take the first ground all the way out, and ignore the second"
    if ground.kind not in (GroundKind.FRESNEL, GroundKind.MININEC):
        return
    lacking = "near fields lack the surface wave, and near the ground can be several times out"
    if ground.screen:
        yield f"with GN's radial screen, {lacking}; draw the radials as wires, over GN 2"
    elif request.farthest > INTEGRATED_WITHIN * setup.wavelength:
        yield f"beyond {INTEGRATED_WITHIN:,} wavelengths over {ground.kind}, {lacking}; use RP 1"


def _ground_wave_warnings(request: GroundWaveRequest, setup: Setup) -> Iterator[str]:
    """Yield a warning if the range is too short or too long, or if a cliff is left out."""
    if request.distance < setup.wavelength:
        yield "the range of RP 1 is under a wavelength, in the near field; use NE there"
    if not setup.ground.present:
        return
    if setup.ground.cliff:
        yield "RP 1 takes the first ground all the way out, and ignores the second"
    antenna_height = max(float(_main_points(setup)[:, 2].max()), 0.0)
    has_vertical_wire = bool((abs(setup.structure.segments.direction[:, 2]) > 0.1).any())
    heights = np.maximum(request.height.values, 0)
    if any(
        curvature_matters(
            setup.ground,
            setup.k,
            request.distance,
            (antenna_height, float(height)),
            has_vertical_wire,
        )
        for height in (heights.min(), heights.max())
    ):
        yield (
            f"RP 1 takes the earth as flat, but at {request.distance / 1000:.4g} km its curve "
            "changes the field by over 1 dB; shorten the range, or use a propagation model"
        )


def _pattern_warnings(request: PatternRequest, setup: Setup) -> Iterator[str]:
    ground = request.ground or setup.ground
    if not request.thetas_over(ground).size:
        yield "every direction of this RP is below the ground; theta starts at the zenith"
    elif request.average:
        size = electrical_size(_main_points(setup), ground, setup.wavelength)
        yield from _average_gain_warnings(request, size)


def _average_gain_warnings(request: PatternRequest, size: ElectricalSize) -> Iterator[str]:
    """Yield a warning if the steps are too coarse for the average gain of a model of this size."""
    for name, steps, fringe in (
        ("theta", request.theta, size.theta_fringe_deg),
        ("phi", request.phi, size.phi_fringe_deg),
    ):
        if steps.count > 1 and abs(steps.step) > fringe:
            yield (
                f"steps of {abs(steps.step):g} degrees in {name} are too coarse for an average "
                f"gain, as this model's lobes can be {fringe:.2g} degrees apart; use half of that, "
                "or the average gain test, which chooses its own"
            )
            return


def _main_points(setup: Setup) -> Array:
    """Return the structure's points (n, 3), without tiny wires that lie far from all the rest."""
    structure, segments = setup.structure, setup.structure.segments
    if not len(segments) or len(structure.patches):
        return structure.points
    stray = min(_STRAY_WIRE * setup.wavelength, segments.length.sum() / 2)
    kept = without_outliers(segments.centre, segments.length, stray)
    main = np.concatenate([segments.start[kept], segments.end[kept]])
    whole_size, main_size = np.ptp(structure.points, axis=0).max(), np.ptp(main, axis=0).max()
    return main if whole_size > _STRAY_SPREAD * main_size else structure.points
