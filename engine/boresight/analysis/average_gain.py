"""The average gain test (AGT) and the radiation efficiency. Both leave the deck as it is.

An antenna with no losses radiates all the power that goes in. So its gain, averaged over all
directions, must be 1 in free space, or 2 over the hemisphere above a perfect ground. A model that
gives another figure has its gains and its resistance wrong by about that ratio. Passing the test is
necessary, but it does not prove a model right. The ratings are L. B. Cebik's.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from boresight.analysis.cuts import whole_pattern
from boresight.analysis.sampling import radiating_size, stepped_average_gain, true_average_gain
from boresight.deck.deck import Deck
from boresight.execution import solve
from boresight.model.ground import Ground, GroundKind, Medium
from boresight.model.run import Run
from boresight.problems import DeckError, fault
from boresight.results import RunResult
from boresight.solver_names import AUTO, SolverName, method_named

TestGround = Literal["auto", "free", "perfect"]

# Cebik's ratings, by how far the AGT may be from 1.
RATINGS = {0.05: "Passed", 0.10: "Usable for most purposes", 0.20: "Can be improved"}
_NEAR_RESONANCE = 0.3  # |X| / R
_ROUND_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005)  # degrees
_MOST_STEPS_TRIED = 5
_STEP_IN_FRINGES = 0.7  # the longest step to try, over the least angle from one lobe to the next
_FINE_ENOUGH = 0.002  # the relative sampling error that a chosen step may leave
_TOO_COARSE = 0.01  # the relative sampling error that draws a warning


@dataclass(frozen=True)
class AverageGain:
    """The outcome of the average gain test."""

    average_gain: float  # as a ratio: ideally 1 in free space, and 2 over perfect ground
    ground: GroundKind  # free space or perfect ground
    step_deg: float  # between the directions that were averaged
    frequency_mhz: float  # at which it was tested
    note: str = ""  # how the tested model differs from the deck's, if that needs saying
    warning: str = ""  # that the step is too coarse for this model

    @property
    def agt(self) -> float:
        """The average gain over its ideal value, so 1 for a faultless model."""
        return self.average_gain / (2 if self.ground == GroundKind.PERFECT else 1)

    @property
    def correction_db(self) -> float:
        """The dB by which the model's gains are too high; subtract it from them."""
        return 10 * math.log10(max(self.agt, 1e-30))

    @property
    def rating(self) -> str:
        """One of `RATINGS`, or "Questionable" if the AGT is further from 1 than all of them."""
        miss = round(abs(self.agt - 1), 9)
        return next((name for most, name in RATINGS.items() if miss <= most), "Questionable")

    @property
    def passed(self) -> bool:
        """Whether the AGT is from 0.95 to 1.05."""
        return self.rating == "Passed"

    def corrected_gain(self, dbi: float) -> float:
        """Return one of the model's gains, in dBi, with the error that the test found taken out."""
        return dbi - self.correction_db

    def corrected_resistance(self, impedance: complex) -> float:
        """Return the feed resistance in ohms, corrected by the AGT. See `near_resonance`."""
        return impedance.real * self.agt

    @staticmethod
    def near_resonance(impedance: complex) -> bool:
        """Return whether the reactance is small enough for `corrected_resistance` to be trusted."""
        return abs(impedance.imag) <= _NEAR_RESONANCE * impedance.real


@dataclass(frozen=True)
class Efficiency:
    """The radiation efficiency, found from the average gain with every loss included."""

    average_gain: float  # as a ratio, over the sphere, or the hemisphere if there is a ground
    over_ground: bool  # whether it is the hemisphere
    step_deg: float  # between the directions that were averaged
    frequency_mhz: float  # at which it was found
    agt: float | None = None  # None where the model cannot be tested
    warning: str = ""  # that the step is too coarse for this model

    @property
    def efficiency_percent(self) -> float:
        """The percentage of the input power that leaves as space wave."""
        return self.average_gain * (50 if self.over_ground else 100)

    @property
    def corrected_percent(self) -> float | None:
        """The efficiency divided by the AGT, which takes out the model's own error in power."""
        return self.efficiency_percent / self.agt if self.agt else None


class _SampledGain(NamedTuple):
    average_gain: float
    step_deg: float
    warning: str


def _sample_average_gain(result: RunResult, step: float | None) -> _SampledGain:
    """Average the gain in steps of `step` degrees, or else choose a step that is fine enough.

    Equal steps are what the user sees and NEC-2 uses. Their error is found by comparing with
    `true_average_gain`, and a warning is given if it is large.
    """
    accurate = true_average_gain(result)
    fringe = radiating_size(result).theta_fringe_deg
    if step is None:
        fine_steps = [each for each in _ROUND_STEPS if each <= _STEP_IN_FRINGES * fringe]
        for step in fine_steps[:_MOST_STEPS_TRIED] or [_ROUND_STEPS[-1]]:
            average = stepped_average_gain(result, step)
            if abs(average - accurate) <= _FINE_ENOUGH * accurate:
                break
        remedy = "the model is too many wavelengths across for any step"
    else:
        average = whole_pattern(result, step).average_gain
        remedy = f"finer steps give {accurate:.4g}; leave the step to be chosen"
    assert step is not None
    warning = ""
    if step > fringe or abs(average - accurate) > _TOO_COARSE * accurate:
        warning = (
            f"steps of {step:g} degrees are too coarse for this pattern, so its average gain of "
            f"{average:.4g} is not to be trusted: {remedy}"
        )
    return _SampledGain(average, step, warning)


def _require_sources(run: Run) -> None:
    if run.incident:
        raise fault(
            run.incident.line, "an incident field has no input power to compare with; use EX 0"
        )


def lossless(run: Run, ground: GroundKind) -> Run:
    """Return a copy of a run over `ground`, with no resistance in its loads, networks or medium."""
    setup = run.setup
    loads = tuple(without_loss for load in setup.loads if (without_loss := load.lossless()))
    setup = replace(
        setup, ground=Ground(ground), loads=loads, medium=Medium(setup.medium.permittivity)
    )
    setup = replace(setup, earthed=setup.earthed and ground != GroundKind.FREE)
    return replace(
        run.bare(), setup=setup, networks=tuple(network.lossless() for network in run.networks)
    )


def average_gain_of(
    run: Run, ground: TestGround = "auto", step: float | None = None, solver: SolverName = AUTO
) -> AverageGain:
    """Return `average_gain_test` for one run rather than for a deck."""
    _require_sources(run)
    setup = run.setup
    note = ""
    if ground not in ("auto", "free", "perfect"):
        raise fault(0, f"the ground is auto, free or perfect, not {ground!r}")
    if setup.buried:
        note = "A model with buried wires can only be tested in free space."
        if ground == "perfect":
            raise fault(run.line, note.lower().removesuffix("."))
    if ground == "auto":
        over_ground = setup.ground.present and not setup.buried
    else:
        over_ground = ground == "perfect"
    if not over_ground and setup.earthed_ends.any() and not setup.buried:
        note = "In free space, the wires that end on the ground are open."
    kind = GroundKind.PERFECT if over_ground else GroundKind.FREE
    result = solve(lossless(run, kind), setup.solver(solver))
    average, step, warning = _sample_average_gain(result, step)
    return AverageGain(average, kind, step, run.frequency_mhz, note, warning)


def efficiency_of(result: RunResult, step: float | None = None) -> Efficiency:
    """Return `radiation_efficiency` for a solved run. Its AGT may take one more solve."""
    _require_sources(result.run)
    average, step, warning = _sample_average_gain(result, step)
    over_ground = result.run.setup.ground.present
    return Efficiency(average, over_ground, step, result.frequency_mhz, _agt_of(result), warning)


def _agt_of(result: RunResult) -> float | None:
    """Return the AGT of a solved run's model, or None if it cannot be tested."""
    run, ground = result.run, result.run.pattern_ground
    ideal_ground = ground in (Ground(GroundKind.FREE), Ground(GroundKind.PERFECT))
    if ideal_ground and not (run.setup.loads or run.networks):  # it is its own lossless copy
        return _sample_average_gain(result, None).average_gain / (2 if ground.present else 1)
    try:
        return average_gain_of(run, solver=method_named(result.solver)).agt
    except DeckError:
        return None


def average_gain_test(
    deck: Deck,
    ground: TestGround = "auto",
    step: float | None = None,
    frequency_mhz: float | None = None,
    solver: SolverName = AUTO,
) -> AverageGain:
    """Test whether a model conserves power, and return an `AverageGain` with the outcome.

    A copy of the model with no losses is solved, and its gain is averaged over all directions. The
    result's `agt` is 1 for a faultless model, and `rating` puts it in words.

    - `ground` is "free" or "perfect". With "auto" it is perfect if the deck has any ground, unless
      wires are buried in it.
    - `step` is the degrees between directions. By default it is 1, or less if the lobes need that.
    - `frequency_mhz` is by default that of the deck's first run.
    - `solver` is as for `run`.

    Raise `DeckError` if the deck cannot be solved, or if an incident field drives it.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> test = boresight.average_gain_test(dipole)
    >>> print(f"{test.agt:.2f}: {test.rating}")
    1.00: Passed
    """
    return average_gain_of(deck.run_at(frequency_mhz), ground, step, solver)


def radiation_efficiency(
    deck: Deck,
    step: float | None = None,
    frequency_mhz: float | None = None,
    solver: SolverName = AUTO,
) -> Efficiency:
    """Return an `Efficiency`, with the share of the input power that leaves as space wave.

    It is found by averaging the gain with every loss and the real ground in place. So it counts
    what the ground absorbs as lost, which `RunResult.efficiency_percent` does not. The arguments
    are as for `average_gain_test`. Here the dipole is 5 m above average soil:

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 5 0 5.15 5 0.001
    ... GE 0
    ... GN 2 0 0 0 13 0.005
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> print(f"{boresight.radiation_efficiency(dipole).efficiency_percent:.0f}%")
    73%
    """
    return efficiency_of(solve(deck.run_at(frequency_mhz).bare(), solver), step)
