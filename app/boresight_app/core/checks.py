"""The tests of a model: average gain, efficiency, a second opinion and convergence."""

import math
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
from boresight.analysis.figures import rdf_db
from boresight.analysis.second_opinion import Opinion, second_opinion
from boresight.analysis.sweeps import Point
from boresight.model.run import SolverName
from boresight.results import RunResult
from boresight.solver_names import AUTO
from boresight_app.core.derived import Derived
from boresight_app.core.solving import Solving
from boresight_app.core.tasks import Tasks


class Checks(QObject):
    """Holds the result of each test of the shown run, as a `Derived` value.

    The efficiency and the receiving directivity factor (`rdf`, in dB) follow every solve. The
    average gain test does so while Live is on. The slower tests run when they are requested.
    """

    def __init__(self, solving: Solving, tasks: Tasks) -> None:
        super().__init__(solving)
        self._solving = solving
        self.ground: TestGround = "auto"
        self.step: float | None = None  # degrees; None leaves it to the model's size
        quick_test = partial(Derived, solving, tasks.solver, basis=self._unscaled_result)
        slow_test = partial(Derived, solving, tasks.studies, basis=self._unscaled_result)
        self.average_gain: Derived[AverageGain] = quick_test(
            "Running the average gain test", self._plan_average_gain
        )
        self.efficiency: Derived[Efficiency] = quick_test(
            "Finding the efficiency", self._plan_efficiency
        )
        self.rdf: Derived[float] = quick_test("Computing the pattern", self._plan_rdf)
        self.opinions: Derived[tuple[Opinion, Opinion]] = slow_test(
            "Getting a second opinion", self._plan_opinions
        )
        self.convergence: Derived[list[Point]] = slow_test(
            "Running the convergence test", self._plan_convergence
        )
        self.efficiency.follow(True)
        self.rdf.follow(True)
        solving.state_changed.connect(self._follow_live)
        solving.opened.connect(self._reset)

    def _unscaled_result(self) -> object:
        """Return the shown result before it is scaled to a power, which no test depends on."""
        return self._solving.solved and self._solving.solved.result

    @property
    def _solver(self) -> SolverName:
        return self._solving.solved.reading.inputs.solver if self._solving.solved else AUTO

    def _follow_live(self) -> None:
        self.average_gain.follow(self._solving.live)

    def _reset(self) -> None:
        self.ground = "auto"

    def configure(self, ground: TestGround, step: float | None) -> None:
        """Set the average gain test's ground and angular step in degrees, and run it again."""
        self.ground, self.step = ground, step
        self.average_gain.request()
        self.efficiency.invalidate()

    def _plan_average_gain(self, result: RunResult) -> Callable[[], AverageGain]:
        return partial(average_gain_of, result.run, self.ground, self.step, self._solver)

    def _plan_efficiency(self, result: RunResult) -> Callable[[], Efficiency]:
        return partial(efficiency_of, result, self.step)

    def _plan_rdf(self, result: RunResult) -> Callable[[], float]:
        beam = self._solving.beam
        return lambda: rdf_db(result, beam) if beam else math.nan

    def _plan_opinions(self, result: RunResult) -> Callable[[], tuple[Opinion, Opinion]]:
        return partial(second_opinion, result.run)

    def _plan_convergence(self, result: RunResult) -> Callable[[], list[Point]]:
        solver = self._solver
        return lambda: list(convergence_test(result.run, solver))
