"""Dense LU factors by LAPACK; large ones in single precision, refined to double."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy  # its linalg is loaded on first use, which lets the window open sooner

from boresight import limits, parallel, progress
from boresight.constants import Array
from boresight.lazy import cached_property
from boresight.problems import Refusal

_THREADED = 350  # unknowns
_SINGLE = 400
_REFINED = 1e-10  # relative change at which refinement stops

# Ratios of the smallest pivot to the median.
SOUND = 1e-4  # sound models stay above this, and single precision can serve them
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
    def pivot_ratio(self) -> float: ...

    def solve(self, sides: Array) -> Array: ...


class PlainFactors(NamedTuple):
    """Factors in the matrix's own precision, with no refinement and no test of the pivots."""

    lu: Array
    pivots: Array

    @classmethod
    def of(cls, matrix: Array) -> "PlainFactors":
        """Consume `matrix`, which is best in Fortran order."""
        if not matrix.size:
            return cls(matrix, np.zeros(0, np.int32))
        lu, pivots, _ = routine("getrf", matrix.dtype)(matrix, overwrite_a=True)
        return cls(lu, pivots)

    @property
    def sizes(self) -> Array:
        """The magnitude of each pivot."""
        return abs(self.lu.diagonal())

    def solve(self, sides: Array, transposed: bool = False) -> Array:
        if not sides.size:
            return sides
        getrs = routine("getrs", self.lu.dtype)
        return getrs(self.lu, self.pivots.copy(), sides, trans=int(transposed))[0]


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
        few = right_sides is not None and size >= _SINGLE + 60 * right_sides
        with parallel.blas.threaded(size >= _THREADED), np.errstate(all="ignore"):
            if few and limits.fits_in_memory(8.0 * size**2 + 2e8 * (size > 3000)):
                lu, pivots, _ = scipy.linalg.lapack.cgetrf(_single(matrix), overwrite_a=True)
                if (rough := cls(lu, pivots, matrix)).pivot_ratio > SOUND:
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
        return (
            float(pivots[0] / pivots[len(pivots) // 2])
            if pivots[0] > 0 and pivots[-1] < np.inf
            else 0.0
        )

    def solve(self, sides: Array) -> Array:
        """Return the solutions for `sides` (size, cases)."""
        # scipy shifts the pivots in place during the call, so threads cannot share them.
        pivots, size = self.pivots.copy(), len(self.lu)
        if not sides.size:
            return sides
        with parallel.blas.threaded(size * size * sides.shape[1] > 2e7):
            if self.matrix is None:
                return scipy.linalg.lapack.zgetrs(self.lu, pivots, sides)[0]
            solution, residual, last = np.zeros_like(sides, order="F"), sides, 2.0
            while last > _REFINED:
                scale = abs(residual).max(axis=0) + 1e-300
                rough = (residual / scale).astype(np.complex64)
                step = scipy.linalg.lapack.cgetrs(self.lu, pivots, rough)[0] * scale
                solution += step
                change = (abs(step).max(axis=0) / (abs(solution).max(axis=0) + 1e-300)).max()
                if not change < 0.6 * last:
                    break
                # Each step shrinks the error by about the same ratio.
                if (last <= 1 and change * change / last < _REFINED) or change == 0:
                    return solution
                last = change
                residual = scipy.linalg.blas.zgemm(-1, self.matrix, solution, 1, sides)
            else:
                return solution
        matrix, self.matrix, self.lu = self.matrix, None, np.zeros((0, 0))
        exact = Factors.of(matrix)
        self.lu, self.pivots, self.pivot_ratio = exact.lu, exact.pivots, exact.pivot_ratio
        return self.solve(sides)


def _single(matrix: Array) -> Array:
    copy = np.empty(matrix.shape, np.complex64, order="F")

    def convert(first: int, last: int) -> None:
        with np.errstate(all="ignore"):
            copy[:, first:last] = matrix[:, first:last]

    parallel.for_ranges("Factoring the matrix", convert, len(matrix), 2e-9 * len(matrix))
    return copy
