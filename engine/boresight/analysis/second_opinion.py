"""The same model by both methods."""

from contextlib import suppress
from dataclasses import dataclass

from boresight.analysis.average_gain import AverageGain, average_gain_of
from boresight.analysis.sweeps import Point
from boresight.execution import solve
from boresight.model.run import Run, SolverName
from boresight.problems import DeckError


@dataclass(frozen=True)
class Opinion:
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
    return _opinion(run, "nec2"), _opinion(run, "galerkin")
