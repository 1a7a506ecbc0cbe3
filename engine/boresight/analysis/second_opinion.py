"""Solving one model by both methods, to show their answers side by side."""

from contextlib import suppress
from dataclasses import dataclass

from boresight.analysis.average_gain import AverageGain, average_gain_of
from boresight.analysis.sweeps import Point
from boresight.execution import solve
from boresight.model.run import Run
from boresight.problems import DeckError
from boresight.solver_names import GALERKIN, NEC2, SolverName


@dataclass(frozen=True)
class Opinion:
    """One method's impedances, gain and average gain test."""

    solver: SolverName
    point: Point  # its `failure` says why a method cannot take the model
    average_gain: AverageGain | None = None


def _opinion(run: Run, solver: SolverName) -> Opinion:
    try:
        point = Point.of(solve(run.bare(), solver))
    except DeckError as error:
        return Opinion(solver, Point(run.frequency_mhz, failure=error.problems[0].message))
    with suppress(DeckError):
        return Opinion(solver, point, average_gain_of(run, solver=solver))
    return Opinion(solver, point)


def second_opinion(run: Run) -> tuple[Opinion, Opinion]:
    """Return the answers of NEC-2's method and of the Galerkin method, in that order."""
    return _opinion(run, NEC2), _opinion(run, GALERKIN)
