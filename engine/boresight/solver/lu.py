"""Dense LU factors by LAPACK; large ones in single precision, refined to double.

Factoring in single precision is quicker, and iterative refinement wins the digits back:

    x <- x + (LU)^-1 (b - Z x)

where only the residual b - Z x needs double precision. See G. H. Golub and C. F. Van Loan, "Matrix
Computations", 2013. Throughout, `sides` are right-hand sides b, with a column for each case.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy  # its linalg is loaded on first use, which lets the window open sooner

from boresight import limits, parallel, progress
from boresight.constants import Array
from boresight.lazy import cached_property
from boresight.problems import Refusal

_LEAST_THREADED_SIZE = 350  # unknowns; a smaller matrix is factored on one core
_LEAST_THREADED_PRODUCTS = 2e7  # multiplications; a smaller substitution is done on one core

# Single precision pays from this many unknowns, plus so many for each right-hand side to refine.
_LEAST_SINGLE_SIZE, _SIZE_FOR_EACH_SIDE = 400, 60
_REFINED = 1e-10  # relative change at which refinement stops
_STALLED = 0.6  # refinement is given up if a change is this share of the one before, or more
_TINY = 1e-300  # keeps a column of zeros from being divided by zero

# Ratios of the smallest pivot to the median.
WELL_CONDITIONED = 1e-4  # good models stay above this, and single precision can serve them
DOUBTFUL = 1e-6  # below this, the answer carries a warning
LEAST_PIVOT_RATIO = 1e-12  # below this, the matrix counts as singular

SINGULAR = (
    "the matrix is singular, so the currents have no single value; look for wires that lie on "
    "each other, loops far smaller than a wavelength, or networks that short a source"
)


@cache
def routine(name: str, precision: np.dtype[Any]) -> Any:
    """Return a LAPACK routine for a precision. Finding it takes as long as a small solve."""
    return scipy.linalg.get_lapack_funcs(name, dtype=precision)


class Inverse(Protocol):
    """Anything that solves a system for right-hand sides (size, cases)."""

    @property
    def pivot_ratio(self) -> float:
        """The smallest pivot over the median, which is tiny if the matrix is nearly singular."""

    def solve(self, sides: Array) -> Array:
        """Return the solutions (size, cases)."""


class PlainFactors(NamedTuple):
    """Factors in the matrix's own precision, with no refinement and no test of the pivots."""

    lu: Array
    pivots: Array

    @classmethod
    def of(cls, matrix: Array) -> "PlainFactors":
        """Factor `matrix`, which may be overwritten. It is best in Fortran order."""
        if not matrix.size:
            return cls(matrix, np.zeros(0, np.int32))
        lu, pivots, _ = routine("getrf", matrix.dtype)(matrix, overwrite_a=True)
        return cls(lu, pivots)

    @property
    def pivot_sizes(self) -> Array:
        """The magnitude of each pivot."""
        return abs(self.lu.diagonal())

    def solve(self, sides: Array, transposed: bool = False) -> Array:
        """Return the solutions for `sides` (size, cases), with the matrix or with its transpose."""
        if not sides.size:
            return sides
        getrs = routine("getrs", self.lu.dtype)
        solutions, _ = getrs(self.lu, self.pivots.copy(), sides, trans=int(transposed))
        return solutions


@dataclass(eq=False)
class Factors:
    """LU factors that give answers to double precision, and refuse a singular matrix."""

    lu: Array
    pivots: Array
    matrix: Array | None = None  # kept while `lu` is in single precision

    @classmethod
    def of(cls, matrix: Array, right_sides: int | None = None) -> "Factors":
        """Factor `matrix`, which is in Fortran order and may be overwritten.

        Single precision is used only where a count of `right_sides` shows that refining pays.
        """
        size = len(matrix)
        if not size:  # LAPACK prints a complaint about an empty matrix
            return cls(matrix, np.zeros(0, np.int32))
        progress.advance("Factoring the matrix", 0.0)
        single_pays = (
            right_sides is not None
            and size >= _LEAST_SINGLE_SIZE + _SIZE_FOR_EACH_SIDE * right_sides
        )
        spare_bytes = 2e8 if size > 3000 else 0.0  # to leave free, besides the copy of the matrix
        with parallel.blas.threaded(size >= _LEAST_THREADED_SIZE), np.errstate(all="ignore"):
            if single_pays and limits.fits_in_memory(8.0 * size**2 + spare_bytes):
                lu, pivots, _ = scipy.linalg.lapack.cgetrf(
                    _single_precision_copy(matrix), overwrite_a=True
                )
                rough = cls(lu, pivots, matrix)
                if rough.pivot_ratio > WELL_CONDITIONED:
                    return rough
                del rough, lu
            lu, pivots, _ = scipy.linalg.lapack.zgetrf(matrix, overwrite_a=True)
        factors = cls(lu, pivots)
        if not factors.pivot_ratio > LEAST_PIVOT_RATIO:
            raise Refusal(SINGULAR)
        return factors

    @cached_property
    def pivot_ratio(self) -> float:
        """The smallest pivot over the median: a cheap sign of bad conditioning."""
        pivots = np.sort(abs(self.lu.diagonal()))
        if not len(pivots):
            return 1.0
        smallest, median, largest = pivots[0], pivots[len(pivots) // 2], pivots[-1]
        if smallest > 0 and largest < np.inf:
            return float(smallest / median)
        return 0.0

    def solve(self, sides: Array) -> Array:
        """Return the solutions for `sides` (size, cases)."""
        if not sides.size:
            return sides
        # scipy shifts the pivots in place during the call, so threads cannot share them.
        pivots = self.pivots.copy()
        size = len(self.lu)
        with parallel.blas.threaded(size * size * sides.shape[1] > _LEAST_THREADED_PRODUCTS):
            if self.matrix is None:
                solution, _ = scipy.linalg.lapack.zgetrs(self.lu, pivots, sides)
                return solution
            if (solution := self._refine(sides, pivots)) is not None:
                return solution
        # Single precision will not do. Free its factors, and factor again in double.
        matrix = self.matrix
        self.matrix, self.lu = None, np.zeros((0, 0))
        exact = Factors.of(matrix)
        self.lu, self.pivots, self.pivot_ratio = exact.lu, exact.pivots, exact.pivot_ratio
        return self.solve(sides)

    def _refine(self, sides: Array, pivots: Array) -> Array | None:
        """Solve by the module's iteration, or return None if it stalls."""
        solution, residual = np.zeros_like(sides, order="F"), sides
        last_change = 2.0  # the first step's is 1, which must not count as stalling
        while last_change > _REFINED:
            # Each column is scaled to 1, so that it neither overflows nor vanishes in single.
            scale = abs(residual).max(axis=0) + _TINY
            scaled_residual = (residual / scale).astype(np.complex64)
            scaled_step, _ = scipy.linalg.lapack.cgetrs(self.lu, pivots, scaled_residual)
            step = scaled_step * scale
            solution += step
            change = (abs(step).max(axis=0) / (abs(solution).max(axis=0) + _TINY)).max()
            if not change < _STALLED * last_change:
                return None
            # Each step shrinks the error by about the same ratio, which foretells the next change.
            next_is_negligible = last_change <= 1 and change * change / last_change < _REFINED
            if next_is_negligible or change == 0:
                return solution
            last_change = change
            residual = scipy.linalg.blas.zgemm(-1, self.matrix, solution, 1, sides)  # b - Z x
        return solution


def _single_precision_copy(matrix: Array) -> Array:
    copy = np.empty(matrix.shape, np.complex64, order="F")

    def convert(first: int, last: int) -> None:
        with np.errstate(all="ignore"):
            copy[:, first:last] = matrix[:, first:last]

    parallel.for_ranges("Factoring the matrix", convert, len(matrix), 2e-9 * len(matrix))
    return copy
