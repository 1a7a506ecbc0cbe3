"""Solving with the compressed matrix, and checking each answer against rows of the true one."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from boresight import limits, progress
from boresight.constants import Array
from boresight.problems import Refusal, Shortage
from boresight.solver.hierarchical import iteration
from boresight.solver.hierarchical.budget import STAGE, Budget, Unprofitable
from boresight.solver.hierarchical.clusters import cluster_tree
from boresight.solver.hierarchical.entries import Entries, precision_for
from boresight.solver.hierarchical.matrix import CompressedMatrix, near_entries
from boresight.solver.hierarchical.scattering import RoughInverse
from boresight.solver.hierarchical.skeletons import Accuracy
from boresight.solver.lu import DOUBTFUL, LEAST_PIVOT_RATIO, SINGULAR, WELL_CONDITIONED, Inverse
from boresight.solver.system import System


class Grade(NamedTuple):
    """How accurately each part of a compressed solve is done."""

    matrix: Accuracy
    rough_inverse: Accuracy
    iteration: float  # the relative residual at which it stops


GRADES = (  # tried in turn
    Grade(Accuracy(2e-6, 2.5, complex), Accuracy(1e-2, 1.5, np.complex64), 1e-7),
    Grade(Accuracy(3e-7, 5.0, complex), Accuracy(1e-3, 3.0, complex), 1e-9),
)
ACCEPTED = 3e-4  # the estimated error of an answer; the true one has been up to 2.5 times that

_USELESS = 0.1  # an estimated error at which an answer is refused
_CHECKED_ROWS = 160  # about how many rows of the true matrix the check takes
_STORED_A_ROW = 5000  # about how many entries the compressed form holds for each unknown
_HISTORY_BYTES = 1e9  # the most that the iteration may keep for one batch of right-hand sides
_USUAL_STEPS, _MOST_STEPS = 8, 120  # of the iteration
_READ_SECONDS, _PRODUCT_SECONDS = 1e-9, 2e-10  # for an entry: once a pass, and once a case


class Alternative(NamedTuple):
    """The route to take if compression fails, or turns out slower."""

    factor: Callable[[], Inverse]
    seconds: float  # of one core


class _SampledRows(NamedTuple):
    """The rows of the true matrix against which answers are checked."""

    rows: Array  # their unknowns
    weights: Array  # which give the sample the norm of the whole residual
    entries: Array  # (rows, size), in the scale of `Entries`


class Compressed:
    """An inverse that is built by its first solve, and made finer if an answer fails its check."""

    def __init__(self, system: System, alternative: Alternative | None) -> None:
        self._system, self._alternative = system, alternative
        self._layout = layout = system.layout()
        self._root = cluster_tree(layout)
        self._entries = Entries(system, layout, self._root)
        self._grades = list(GRADES)  # the first is in use
        self._matrix: CompressedMatrix | None = None
        self._rough: RoughInverse | None = None
        self._sample: _SampledRows | None = None
        self._extra_seconds = 0.0  # by iterating, where the alternative would only substitute
        self.replacement: Inverse | None = None  # the alternative, once it has been taken
        self.error = 0.0  # estimated, of the last answer, relative to its currents

    @property
    def pivot_ratio(self) -> float:
        if self.replacement:
            return self.replacement.pivot_ratio
        return self._rough.pivot_ratio if self._rough else 1.0

    def solve(self, sides: Array) -> Array:
        """Return the solutions (size, cases), by the alternative if compression gives up."""
        if self.replacement is None:
            try:
                return self._solve_checked(sides)
            except (Unprofitable, Shortage):
                if self._alternative is None:
                    raise
            assert self._alternative
            self._matrix = self._rough = self._sample = None
            self.replacement = self._alternative.factor()
        return self.replacement.solve(sides)

    def _solve_checked(self, sides: Array) -> Array:
        """Solve at finer and finer grades, until the estimated error is accepted.

        If it never is, raise `Unprofitable` where there is an alternative. Otherwise return an
        answer that is of some use, with its `error` set for a warning, or refuse.
        """
        self._count_extra_time(sides.shape[1])
        solution, converged = self._attempt(sides)
        while not self.error < ACCEPTED and len(self._grades) > 1:
            coarser = self._grades.pop(0)
            self._matrix = None
            if not converged:  # the rough inverse is at fault too
                self._rough = None
            try:
                solution, converged = self._attempt(sides)
            except Shortage:  # the finer grade does not fit, so the coarser answer must do
                self._grades = [coarser]
                if not self.error < _USELESS:
                    raise
        if self.error < ACCEPTED:
            return solution
        if self._alternative:
            raise Unprofitable
        if self.error < _USELESS:
            return solution
        if not self.pivot_ratio > DOUBTFUL:
            raise Refusal(SINGULAR)
        raise Refusal(
            "the compressed matrix gives no sound answer, and the whole one does not fit in "
            "memory; look for wires that lie on each other, or use fewer segments"
        )

    def _count_extra_time(self, cases: int) -> None:
        """Add up how much longer iterating takes than substituting in the alternative's factors.

        Raise `Unprofitable` once that is more than it would take to make those factors.
        """
        size = self._system.size
        stored = size * min(size, _STORED_A_ROW)
        extra_entries = _USUAL_STEPS * stored - 3 * size**2  # refinement makes three passes
        self._extra_seconds += max(extra_entries, 0) * (_READ_SECONDS + cases * _PRODUCT_SECONDS)
        if self._alternative and self._extra_seconds > self._alternative.seconds:
            raise Unprofitable

    def _matrix_and_rough_inverse(self) -> tuple[CompressedMatrix, RoughInverse]:
        """Build whichever of the two is lacking, at the present grade."""
        if self._matrix and self._rough:
            return self._matrix, self._rough
        entries, root, grade = self._entries, self._root, self._grades[0]
        seconds = self._alternative.seconds if self._alternative else math.inf
        rough_steps = 0 if self._rough else RoughInverse.steps(root)
        steps = rough_steps + CompressedMatrix.steps(root)
        budget = Budget(seconds, self._system.entry_seconds, steps)
        near = near_entries(root)
        budget.charge(near, 0, 8.0 * near + limits.COMPRESSED_BYTES * entries.size)
        if self._rough is None:  # it comes first, since it shows soonest what will not compress
            with budget.reserving(8.0 * near):
                self._rough = self._build_rough_inverse(grade.rough_inverse, budget)
        self._matrix = CompressedMatrix(entries, root, grade.matrix, budget)
        progress.advance(STAGE, 1.0)
        return self._matrix, self._rough

    def _build_rough_inverse(self, accuracy: Accuracy, budget: Budget) -> RoughInverse:
        """Build it, in double precision wherever single could hide a singular matrix."""
        if precision_for(self._layout, self._system.setup.k, accuracy.tolerance) is complex:
            accuracy = accuracy._replace(precision=complex)
        rough = RoughInverse(self._entries, self._root, accuracy, budget)
        if accuracy.precision is not complex and not rough.pivot_ratio > WELL_CONDITIONED:
            del rough
            budget.start_again()
            return self._build_rough_inverse(accuracy._replace(precision=complex), budget)
        if not rough.pivot_ratio > LEAST_PIVOT_RATIO:
            raise Unprofitable if self._alternative else Refusal(SINGULAR)
        return rough

    def _attempt(self, sides: Array) -> tuple[Array, bool]:
        """Solve at the present grade and set `error`. Tell too whether the iteration converged."""
        matrix, rough = self._matrix_and_rough_inverse()
        scales = self._entries.scales[:, None]
        tolerance = self._grades[0].iteration
        # For each direction and case, the iteration keeps two complex vectors.
        batch = max(1, int(_HISTORY_BYTES / (32 * iteration.DIRECTIONS * len(sides))))
        solution = np.empty(sides.shape, complex, order="F")
        errors = [0.0]
        all_converged = True
        for first in range(0, sides.shape[1], batch):
            drives = sides[:, first : first + batch] * scales
            currents, converged = iteration.iterate(
                matrix.times, rough.solve, drives, tolerance, _MOST_STEPS
            )
            errors.append(self._estimate_error(rough, drives, currents))
            if not converged:  # what is left may lie in a few rows, which a sample would miss
                errors.append(_error_from(rough, drives - matrix.times(currents), drives, currents))
            solution[:, first : first + batch] = currents * scales
            all_converged &= converged
        self.error = float(np.max(errors))
        return solution, all_converged

    def _estimate_error(self, inverse: RoughInverse, drives: Array, currents: Array) -> float:
        """Estimate the relative error from the true residual on a sample of the rows.

        The weighted sample has the size of the whole residual, and solving for it shows how far a
        resonance magnifies it.
        """
        if self._sample is None:
            rows, weights = self._entries.sample_all(_CHECKED_ROWS)
            with progress.muted():
                true_rows = self._entries.block(rows, np.arange(len(drives)))
            self._sample = _SampledRows(rows, weights, true_rows)
        rows, weights, true_rows = self._sample
        residual = np.zeros_like(drives)
        residual[rows] = (drives[rows] - true_rows @ currents) * weights[:, None]
        return _error_from(inverse, residual, drives, currents)


def _error_from(inverse: RoughInverse, residual: Array, drives: Array, currents: Array) -> float:
    """Return the greatest relative change in the currents that a residual calls for.

    A tenth of the change in the power counts too, because a small antenna's resistance can be wrong
    while its currents are right.
    """
    change = inverse.solve(residual)
    in_currents = np.linalg.norm(change, axis=0) / (np.linalg.norm(currents, axis=0) + 1e-300)
    power = abs(iteration.overlaps(drives, currents).real) + 1e-300
    in_power = abs(iteration.overlaps(drives, change)) / power
    return float(np.maximum(in_currents, 0.1 * in_power).max())
