"""The tests of a model: average gain, efficiency, a second opinion and convergence."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from boresight.analysis.average_gain import (
    AverageGain,
    Efficiency,
    TestGround,
    average_gain_of,
    efficiency_of,
)
from boresight.analysis.convergence import convergence_test
from boresight.analysis.cuts import lobe_step, whole_pattern
from boresight.analysis.figures import receiving_directivity_db
from boresight.analysis.second_opinion import Opinion, second_opinion
from boresight.analysis.sweeps import Point
from boresight.model.run import SolverName
from boresight.results import RunResult
from boresight_app.state.derived import Derived
from boresight_app.state.workspace import Workspace


def _rdf(result: RunResult) -> float:
    return receiving_directivity_db(whole_pattern(result, min(lobe_step(result), 2.0)))


class Checks(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.ground: TestGround = "auto"
        self.step = 1.0
        derive = partial(Derived, workspace, basis=self._unscaled)
        self.average_gain: Derived[AverageGain] = derive(
            "Running the average gain test", self._plan_test
        )
        self.efficiency: Derived[Efficiency] = derive(
            "Finding the efficiency", self._plan_efficiency
        )
        self.rdf: Derived[float] = derive("Computing the pattern", self._plan_rdf)
        self.opinions: Derived[tuple[Opinion, Opinion]] = derive(
            "Getting a second opinion", self._plan_opinions, worker=workspace.studies
        )
        self.convergence: Derived[list[Point]] = derive(
            "Running the convergence test", self._plan_convergence, worker=workspace.studies
        )
        self.efficiency.follow(True)
        self.rdf.follow(True)
        workspace.state_changed.connect(self._follow_live)
        workspace.opened.connect(self._reset)

    def _unscaled(self) -> object:
        return self._workspace.solved and self._workspace.solved.result

    @property
    def _solver(self) -> SolverName:
        return self._workspace.solved.reading.inputs.solver if self._workspace.solved else "auto"

    def _follow_live(self) -> None:
        self.average_gain.follow(self._workspace.live)

    def _reset(self) -> None:
        self.ground = "auto"

    def configure(self, ground: TestGround, step: float) -> None:
        self.ground, self.step = ground, step
        self.average_gain.request()
        self.efficiency.invalidate()

    def _plan_test(self, result: RunResult) -> Callable[[], AverageGain]:
        return partial(average_gain_of, result.run, self.ground, self.step, self._solver)

    def _plan_efficiency(self, result: RunResult) -> Callable[[], Efficiency]:
        return partial(efficiency_of, result, self.step)

    def _plan_rdf(self, result: RunResult) -> Callable[[], float]:
        return partial(_rdf, result)

    def _plan_opinions(self, result: RunResult) -> Callable[[], tuple[Opinion, Opinion]]:
        return partial(second_opinion, result.run)

    def _plan_convergence(self, result: RunResult) -> Callable[[], list[Point]]:
        solver = self._solver
        return lambda: list(convergence_test(result.run, solver))
