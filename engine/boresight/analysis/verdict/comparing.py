"""Solving a run again, and measuring how far two answers are apart."""

from dataclasses import dataclass

import numpy as np

from boresight import progress
from boresight.analysis.feed.performance import feed_of
from boresight.analysis.figures import beam
from boresight.constants import Array
from boresight.execution import solve_galerkin
from boresight.lazy import cached_property
from boresight.model.chain import has_chain
from boresight.model.run import Run
from boresight.results import RunResult
from boresight.solver.galerkin.division import USUAL, Meshing
from boresight.verdict import Answer, Comparison


@dataclass(frozen=True)
class Tolerance:
    """How far apart two answers may be before the first is reported as wrong."""

    impedance: float  # as a share of the second answer's
    gain_db: float
    shift: float  # the share by which the frequency may move to bring the impedances together

    def share_used_by(self, comparison: Comparison) -> float:
        """Return the share of the tolerance that is taken up; above 1, the answer is off."""
        return max(
            comparison.difference / self.impedance, comparison.gain_difference_db / self.gain_db
        )


BETWEEN_METHODS = Tolerance(impedance=0.10, gain_db=0.5, shift=0.005)
# Halving the pieces removes about three quarters of the error, so this stands for an error of 2%.
BETWEEN_MESHES = Tolerance(impedance=0.015, gain_db=0.15, shift=0.0)


class SecondSolve:
    """A run solved by the Galerkin method, and at nearby frequencies too when needed."""

    def __init__(self, run: Run, meshing: Meshing = USUAL) -> None:
        self.run, self._meshing = run, meshing
        self.result = self._solve(1.0)
        # The results a little below and a little above the frequency, by the share of the shift.
        self._shifted_results: dict[float, tuple[RunResult, RunResult]] = {}

    def _solve(self, frequency_factor: float) -> RunResult:
        progress.checkpoint()
        with progress.muted():
            return solve_galerkin(
                self.run.at(self.run.frequency_mhz * frequency_factor), self._meshing
            )

    @cached_property
    def _gain_dbi(self) -> float | None:
        return _peak_gain(self.result)

    def compared_with(self, first: RunResult, tolerance: Tolerance) -> Comparison:
        """Compare another answer with this one.

        It is compared at the sources, and also past any feed chain, whose loss would hide an error.
        """
        at_sources = self._compared(first, tolerance, at_antenna=False)
        if at_sources.difference > tolerance.impedance or not has_chain(first.run):
            return at_sources
        at_antenna = self._compared(first, tolerance, at_antenna=True)
        return at_antenna if at_antenna.difference > tolerance.impedance else at_sources

    def _compared(self, first: RunResult, tolerance: Tolerance, at_antenna: bool) -> Comparison:
        """Compare the peak gains, and the impedances or else the largest received current.

        A sharp resonance turns a tiny error in frequency into a large one in impedance. So where
        the two differ by more than the tolerance, this solve's frequency may move by
        `tolerance.shift`.
        """
        strongest = int(abs(first.currents_a).argmax()) if len(first.currents_a) else 0

        def figures(result: RunResult) -> Array:
            if at_antenna:
                feeds = (feed_of(result, source=i) for i in range(len(result.sources)))
                return np.array([feed.antenna_ohm for feed in feeds])
            return result.impedance_ohm if result.sources else result.currents_a[[strongest]]

        first_figures, second_figures = figures(first), figures(self.result)
        differences = _least_differences(first_figures, second_figures[None])
        if differences.max() > tolerance.impedance and (shift := tolerance.shift):
            if shift not in self._shifted_results:
                self._shifted_results[shift] = self._solve(1 - shift), self._solve(1 + shift)
            below, above = map(figures, self._shifted_results[shift])
            differences = _least_differences(
                first_figures, _interpolated_band(below, second_figures, above)
            )

        def answer(result: RunResult, gain: float | None) -> Answer:
            if result.sources:
                return Answer(result.solver, tuple(figures(result).tolist()), gain)
            return Answer(result.solver, (), gain, figures(result).item())

        return Comparison(
            first.frequency_mhz,
            answer(first, _peak_gain(first)),
            answer(self.result, self._gain_dbi),
            source=int(differences.argmax()),
            difference=float(differences.max()),
            at_antenna=at_antenna,
        )


def _peak_gain(result: RunResult) -> float | None:
    return beam(result).peak_dbi if result.has_far_field else None


def _interpolated_band(below: Array, middle: Array, above: Array) -> Array:
    """Return figures (201, n) across a band, from the parabola through its ends and its middle."""
    t = np.linspace(-1, 1, 201)[:, None]
    return np.asarray(middle + t * (above - below) / 2 + t * t * ((above + below) / 2 - middle))


def _least_differences(figures: Array, band: Array) -> Array:
    """Return how near each of n figures comes to its column of `band` (frequencies, n).

    Each distance is a share of the value in `band`.
    """
    return np.asarray((abs(band - figures) / np.maximum(abs(band), 1e-30)).min(axis=0))
