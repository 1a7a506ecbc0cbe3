"""The average gain test and radiation efficiency. Both leave the deck as it is."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from boresight.analysis.cuts import whole_pattern
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.model.ground import Ground, GroundKind, Medium
from boresight.model.run import Run, SolverName
from boresight.problems import fault
from boresight.results import RunResult

TestGround = Literal["auto", "free", "perfect"]

# Cebik's ratings, by how far the AGT may be from 1.
RATINGS = {0.05: "Passed", 0.10: "Usable for most purposes", 0.20: "Can be improved"}
_NEAR_RESONANCE = 0.3  # |X| / R


@dataclass(frozen=True)
class AverageGain:
    average_gain: float
    ground: GroundKind  # free space or perfect ground
    step_deg: float
    frequency_mhz: float
    note: str = ""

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

    @property
    def efficiency_percent(self) -> float:
        """Of the input power, what leaves as space wave."""
        return self.average_gain * (50 if self.over_ground else 100)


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
    run: Run, ground: TestGround = "auto", step: float = 1.0, solver: SolverName = "auto"
) -> AverageGain:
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
    return AverageGain(
        whole_pattern(result, step).average_gain, kind, step, run.frequency_mhz, note
    )


def efficiency_of(result: RunResult, step: float = 1.0) -> Efficiency:
    _require_sources(result.run)
    pattern = whole_pattern(result, step)
    return Efficiency(pattern.average_gain, pattern.over_ground, step, result.frequency_mhz)


def average_gain_test(
    deck: Deck,
    ground: TestGround = "auto",
    step: float = 1.0,
    frequency_mhz: float | None = None,
    solver: SolverName = "auto",
) -> AverageGain:
    """Solve a copy without losses, in free space or over perfect ground, and average its gain."""
    return average_gain_of(deck.run_at(frequency_mhz), ground, step, solver)


def radiation_efficiency(
    deck: Deck, step: float = 1.0, frequency_mhz: float | None = None, solver: SolverName = "auto"
) -> Efficiency:
    """With every loss and the real ground."""
    return efficiency_of(solve(deck.run_at(frequency_mhz).bare(), solver), step)
