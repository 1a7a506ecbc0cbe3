"""The average gain test and radiation efficiency. Both leave the deck as it is."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from boresight.analysis.cuts import whole_pattern
from boresight.analysis.sampling import radiating_size, stepped_average_gain, true_average_gain
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.model.ground import Ground, GroundKind, Medium
from boresight.model.run import Run, SolverName
from boresight.problems import DeckError, fault
from boresight.results import RunResult

TestGround = Literal["auto", "free", "perfect"]

# Cebik's ratings, by how far the AGT may be from 1.
RATINGS = {0.05: "Passed", 0.10: "Usable for most purposes", 0.20: "Can be improved"}
_NEAR_RESONANCE = 0.3  # |X| / R
_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005)  # degrees
_FINE_ENOUGH = 0.002  # the sampling error that a chosen step may leave
_TOO_COARSE = 0.01  # the sampling error that draws a warning


@dataclass(frozen=True)
class AverageGain:
    average_gain: float
    ground: GroundKind  # free space or perfect ground
    step_deg: float
    frequency_mhz: float
    note: str = ""
    warning: str = ""  # that the step is too coarse for this model

    @property
    def agt(self) -> float:
        """1 for an ideal model."""
        return self.average_gain / (2 if self.ground == GroundKind.PERFECT else 1)

    @property
    def correction_db(self) -> float:
        """How much too high the model's gains are: subtract it."""
        return 10 * math.log10(max(self.agt, 1e-30))

    @property
    def rating(self) -> str:
        miss = round(abs(self.agt - 1), 9)
        return next((name for most, name in RATINGS.items() if miss <= most), "Questionable")

    @property
    def passed(self) -> bool:
        return self.rating == "Passed"

    def corrected_gain(self, dbi: float) -> float:
        return dbi - self.correction_db

    def corrected_resistance(self, impedance: complex) -> float:
        return impedance.real * self.agt

    @staticmethod
    def near_resonance(impedance: complex) -> bool:
        """Whether the corrected resistance can be trusted."""
        return abs(impedance.imag) <= _NEAR_RESONANCE * impedance.real


@dataclass(frozen=True)
class Efficiency:
    average_gain: float
    over_ground: bool
    step_deg: float
    frequency_mhz: float
    agt: float | None = None  # None where the model cannot be tested
    warning: str = ""  # that the step is too coarse for this model

    @property
    def efficiency_percent(self) -> float:
        """Of the input power, what leaves as space wave."""
        return self.average_gain * (50 if self.over_ground else 100)

    @property
    def corrected_percent(self) -> float | None:
        """The efficiency over the AGT, which takes out the model's own error in power."""
        return self.efficiency_percent / self.agt if self.agt else None


class _Sampled(NamedTuple):
    average_gain: float
    step_deg: float
    warning: str


def _sampled(result: RunResult, step: float | None) -> _Sampled:
    """The average gain in steps of the given size, or of the largest that gives the true one."""
    true, fringe = true_average_gain(result), radiating_size(result).theta_fringe_deg
    enough = [one for one in _STEPS if one <= 0.7 * fringe] or [_STEPS[-1]]
    if step is None:
        for step in enough[:5]:
            average = stepped_average_gain(result, step)
            if abs(average - true) <= _FINE_ENOUGH * true:
                break
        remedy = "the model is too many wavelengths across for any step"
    else:
        average = whole_pattern(result, step).average_gain
        remedy = f"finer steps give {true:.4g}; leave the step to be chosen"
    assert step is not None
    warning = ""
    if step > fringe or abs(average - true) > _TOO_COARSE * true:
        warning = (
            f"steps of {step:g} degrees are too coarse for this pattern, so its average gain of "
            f"{average:.4g} is not to be trusted: {remedy}"
        )
    return _Sampled(average, step, warning)


def _require_sources(run: Run) -> None:
    if run.incident:
        raise fault(
            run.incident.line, "an incident field has no input power to compare with; use EX 0"
        )


def lossless(run: Run, ground: GroundKind) -> Run:
    setup = run.setup
    loads = tuple(kept for load in setup.loads if (kept := load.lossless()))
    setup = replace(
        setup, ground=Ground(ground), loads=loads, medium=Medium(setup.medium.permittivity)
    )
    setup = replace(setup, earthed=setup.earthed and ground != GroundKind.FREE)
    return replace(run.bare(), setup=setup, networks=tuple(n.lossless() for n in run.networks))


def average_gain_of(
    run: Run, ground: TestGround = "auto", step: float | None = None, solver: SolverName = "auto"
) -> AverageGain:
    """`average_gain_test` for one run."""
    _require_sources(run)
    setup, note = run.setup, ""
    if ground not in ("auto", "free", "perfect"):
        raise fault(0, f"the ground is auto, free or perfect, not {ground!r}")
    if setup.buried:
        note = "A model with buried wires can only be tested in free space."
        if ground == "perfect":
            raise fault(run.line, note.lower()[:-1])
    over = ground == "perfect" or (ground == "auto" and setup.ground.present and not setup.buried)
    if not over and setup.earthed_ends.any() and not setup.buried:
        note = "In free space, the wires that end on the ground are open."
    kind = GroundKind.PERFECT if over else GroundKind.FREE
    result = solve(lossless(run, kind), setup.solver(solver))
    average, step, warning = _sampled(result, step)
    return AverageGain(average, kind, step, run.frequency_mhz, note, warning)


def efficiency_of(result: RunResult, step: float | None = None) -> Efficiency:
    """`radiation_efficiency` for a solved run. Its AGT takes a solve of a copy without losses."""
    _require_sources(result.run)
    average, step, warning = _sampled(result, step)
    over_ground = result.run.setup.ground.present
    return Efficiency(average, over_ground, step, result.frequency_mhz, _agt_of(result), warning)


def _agt_of(result: RunResult) -> float | None:
    run, ground = result.run, result.run.pattern_ground
    ideal_ground = ground in (Ground(GroundKind.FREE), Ground(GroundKind.PERFECT))
    if ideal_ground and not (run.setup.loads or run.networks):  # it is its own lossless copy
        return _sampled(result, None).average_gain / (2 if ground.present else 1)
    try:
        return average_gain_of(run, solver="nec2" if result.solver == "nec2" else "galerkin").agt
    except DeckError:
        return None


def average_gain_test(
    deck: Deck,
    ground: TestGround = "auto",
    step: float | None = None,
    frequency_mhz: float | None = None,
    solver: SolverName = "auto",
) -> AverageGain:
    """Solve a copy without losses, in free space or over perfect ground, and average its gain.

    `step` is the degrees between directions. By default it is 1, or less if the lobes need that.
    """
    return average_gain_of(deck.run_at(frequency_mhz), ground, step, solver)


def radiation_efficiency(
    deck: Deck,
    step: float | None = None,
    frequency_mhz: float | None = None,
    solver: SolverName = "auto",
) -> Efficiency:
    """Average the gain with every loss and the real ground. `step` is as for the AGT."""
    return efficiency_of(solve(deck.run_at(frequency_mhz).bare(), solver), step)
