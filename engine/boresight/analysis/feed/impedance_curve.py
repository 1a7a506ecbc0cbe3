"""An antenna's impedance round one frequency, solved only as far out as a bandwidth needs."""

from collections.abc import Sequence

import numpy as np

from boresight.analysis.feed.circuits import through
from boresight.analysis.feed.performance import feed_of
from boresight.analysis.matching import swr
from boresight.execution import solve, solve_all
from boresight.model.chain import Part
from boresight.model.run import Run
from boresight.problems import DeckError
from boresight.solver_names import SolverName

# Shares of the frequency to either side. Each group is solved when a band reaches past the last.
_OFFSETS = ((0.0005, 0.004, 0.012, 0.02), (0.035, 0.05), (0.07, 0.09, 0.12), (0.15, 0.2, 0.25))
_TRIED = np.concatenate([np.geomspace(1e-7, 0.002, 30), np.arange(0.003, 0.2501, 0.001)]).tolist()
_LIMIT = 2.0  # of SWR


class ImpedanceCurve:
    """The impedance against frequency of the antenna that one of a run's sources feeds."""

    def __init__(self, run: Run, source: int, solver: SolverName) -> None:
        self._run, self._source, self._solver = run, source, solver
        self.centre = feed_of(solve(run, solver), source=source)  # at the run's own frequency
        self._ohms = {run.frequency_mhz: self.centre.antenna_ohm}  # by MHz
        self._unsolved, self._reach = list(_OFFSETS), 0.0

    def _solve(self, offsets: Sequence[float]) -> None:
        runs = [self._run.at(self._run.frequency_mhz * (1 + offset)) for offset in offsets]
        for result in solve_all(runs, self._solver):
            self._ohms[result.frequency_mhz] = feed_of(result, source=self._source).antenna_ohm

    def _reaches(self, offset: float) -> bool:
        while offset > self._reach + 1e-9 and self._unsolved:
            more = self._unsolved.pop(0)
            try:
                self._solve(sorted(sign * each for each in more for sign in (-1, 1)))
            except DeckError:
                if not self._reach:
                    raise
                self._unsolved.clear()  # the model cannot be solved so far off
            else:
                self._reach = more[-1]
        return offset <= self._reach + 1e-9

    def at(self, mhz: float) -> complex:
        """Return the impedance, by the bilinear curve through the three nearest that were solved.

        That is exact near a series resonance and near a parallel one alike, however sharp.
        """
        if mhz in self._ohms:
            return self._ohms[mhz]
        f1, f2, f3 = sorted(self._ohms, key=lambda known: abs(known - mhz))[:3]
        z1, z2, z3 = (self._ohms[known] for known in (f1, f2, f3))
        cross_ratio = (mhz - f1) * (f2 - f3) / ((mhz - f3) * (f2 - f1))
        below = (z2 - z3) - cross_ratio * (z2 - z1)
        return (z1 * (z2 - z3) - cross_ratio * (z2 - z1) * z3) / below if below else z1

    def band(self, parts: Sequence[Part], reference: float) -> tuple[tuple[float, float], bool]:
        """Return the MHz between which the SWR through some parts is 2 or less.

        Also say whether either edge is only as far as it was looked for.
        """
        from scipy.optimize import brentq

        centre = self._run.frequency_mhz

        def excess(mhz: float) -> float:
            ohms, _ = through(parts, self.at(mhz), mhz)
            return float(swr(ohms, reference)) - _LIMIT

        def edge(sign: int) -> tuple[float, bool]:
            inside = centre
            for offset in _TRIED:
                if not self._reaches(offset):
                    break
                if excess(mhz := centre * (1 + sign * offset)) > 0:
                    found = brentq(excess, inside, mhz) if excess(inside) < 0 else inside
                    return float(found), False
                inside = mhz
            return inside, True

        (low, low_is_open), (high, high_is_open) = edge(-1), edge(1)
        return (low, high), low_is_open or high_is_open
