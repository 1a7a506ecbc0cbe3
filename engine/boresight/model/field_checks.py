"""Warnings about the patterns, ground waves and near fields that a run asks for."""

from collections.abc import Iterator

from boresight.model.requests import GroundWaveRequest, NearFieldRequest, PatternRequest
from boresight.model.run import Run, SolverName
from boresight.problems import Problem


def field_problems(run: Run, solver: SolverName) -> Iterator[Problem]:
    setup = run.setup
    galerkin = setup.solver(solver) == "galerkin"
    for request in run.requests:
        message = ""
        if isinstance(request, NearFieldRequest):
            if setup.ground.present and not galerkin and request.lowest < -1e-9:
                message = (
                    "some points are below the ground, where NEC-2's method lists a field that is "
                    "not the real one; raise them, or use the Galerkin solver"
                )
        elif setup.medium.conductivity:
            message = "a lossy medium has no far field, so RP is left out; use NE"
        elif isinstance(request, GroundWaveRequest) and request.distance < setup.wavelength:
            message = "the range of RP 1 is under a wavelength, in the near field; use NE there"
        elif isinstance(request, PatternRequest) and not request.thetas_over(setup.ground).size:
            message = "every direction of this RP is below the ground; theta starts at the zenith"
        if message:
            yield Problem(request.line, message, "warning")
