"""An antenna's impedance round one frequency, solved only as far out as a bandwidth needs."""

from collections.abc import Sequence

import numpy as np

from boresight.analysis.feed.circuits import impedance_and_efficiency
from boresight.analysis.feed.performance import feed_of
from boresight.analysis.matching import swr
from boresight.execution import solve, solve_all
from boresight.model.chain import Part
from boresight.model.run import Run
from boresight.problems import DeckError
from boresight.solver_names import SolverName

# Offsets are shares of the centre frequency, to either side of it. The antenna is solved at these,
# a group at a time, as a band is found to reach past the group before.
_SOLVED_OFFSETS = (
    (0.0005, 0.004, 0.012, 0.02),
    (0.035, 0.05),
    (0.07, 0.09, 0.12),
    (0.15, 0.2, 0.25),
)
# The SWR is interpolated at these, outwards, until it passes the limit.
_SCANNED_OFFSETS = np.concatenate(
    [np.geomspace(1e-7, 0.002, 30), np.arange(0.003, 0.2501, 0.001)]
).tolist()
_SWR_LIMIT = 2.0


class ImpedanceCurve:
    """The impedance against frequency of the antenna that one of a run's sources feeds."""

    def __init__(self, run: Run, source: int, solver: SolverName) -> None:
        self._run, self._source, self._solver = run, source, solver
        self.centre = feed_of(solve(run, solver), source=source)  # at the run's own frequency
        self._ohms = {run.frequency_mhz: self.centre.antenna_ohm}  # by MHz
        self._unsolved_groups = list(_SOLVED_OFFSETS)
        self._solved_offset = 0.0  # the furthest so far

    def _solve(self, offsets: Sequence[float]) -> None:
        runs = [self._run.at(self._run.frequency_mhz * (1 + offset)) for offset in offsets]
        for result in solve_all(runs, self._solver):
            self._ohms[result.frequency_mhz] = feed_of(result, source=self._source).antenna_ohm

    def _solve_out_to(self, offset: float) -> bool:
        """Solve further groups until the curve covers an offset, and return whether it does."""
        while offset > self._solved_offset + 1e-9 and self._unsolved_groups:
            group = self._unsolved_groups.pop(0)
            try:
                self._solve(sorted(sign * each for each in group for sign in (-1, 1)))
            except DeckError:
                if not self._solved_offset:
                    raise
                self._unsolved_groups.clear()  # the model cannot be solved so far off
            else:
                self._solved_offset = group[-1]
        return offset <= self._solved_offset + 1e-9

    def at(self, mhz: float) -> complex:
        """Return the impedance, by the bilinear curve through the three nearest that were solved.

        That is exact near a series resonance and near a parallel one alike, however sharp.
        """
        if mhz in self._ohms:
            return self._ohms[mhz]
        f1, f2, f3 = sorted(self._ohms, key=lambda known: abs(known - mhz))[:3]
        z1, z2, z3 = (self._ohms[known] for known in (f1, f2, f3))
        cross_ratio = (mhz - f1) * (f2 - f3) / ((mhz - f3) * (f2 - f1))
        denominator = (z2 - z3) - cross_ratio * (z2 - z1)
        return (z1 * (z2 - z3) - cross_ratio * (z2 - z1) * z3) / denominator if denominator else z1

    def band(self, parts: Sequence[Part], reference: float) -> tuple[tuple[float, float], bool]:
        """Return the MHz between which the SWR through some parts is 2 or less.

        Also return whether the band is cut off: that is, whether it runs on past the furthest
        frequency that was looked at.
        """
        from scipy.optimize import brentq

        centre = self._run.frequency_mhz

        def excess(mhz: float) -> float:
            ohms, _ = impedance_and_efficiency(parts, self.at(mhz), mhz)
            return float(swr(ohms, reference)) - _SWR_LIMIT

        def edge(sign: int) -> tuple[float, bool]:
            """Return the band's edge in MHz, below (-1) or above (1), and whether it is cut off."""
            inside = centre
            for offset in _SCANNED_OFFSETS:
                if not self._solve_out_to(offset):
                    break
                if excess(mhz := centre * (1 + sign * offset)) > 0:
                    found = brentq(excess, inside, mhz) if excess(inside) < 0 else inside
                    return float(found), False
                inside = mhz
            return inside, True

        (low, low_is_cut_off), (high, high_is_cut_off) = edge(-1), edge(1)
        return (low, high), low_is_cut_off or high_is_cut_off
