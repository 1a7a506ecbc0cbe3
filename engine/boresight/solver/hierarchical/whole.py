"""Solving a matrix that is held whole, by iteration, in a fraction of the time of its LU factors.

With D the blocks of the clusters themselves, V gathering each cluster's currents onto its skeleton,
and B the skeletons' columns outside their own clusters, the matrix is nearly D + B V. So

    x = D^-1 (b - B w),    where    (1 + V D^-1 B) w = V D^-1 b

is nearly the solution, and only as many unknowns as the skeletons hold are factored together.
The iteration uses the true matrix, so the answer is the one that LU factors give.

This is one level of the solver in P. G. Martinsson and V. Rokhlin, "A fast direct solver for
boundary integral equations in two dimensions" (2005).
"""

import math
from dataclasses import dataclass

import numpy as np

from boresight import limits, parallel, progress
from boresight.compiled import kernel
from boresight.constants import Array
from boresight.solver.hierarchical import iteration
from boresight.solver.hierarchical.clusters import leaves_of
from boresight.solver.hierarchical.entries import precision_for, scales_of
from boresight.solver.hierarchical.skeletons import decompose
from boresight.solver.lu import WELL_CONDITIONED, Factors, PlainFactors
from boresight.solver.system import System

LEAST_SIZE = 800  # unknowns; fewer are factored sooner

_STAGE = "Factoring the matrix"
_LEAF_FACTOR = 8.5  # the most unknowns in a cluster, over the square root of their total
_SKELETON_TOLERANCE = 7e-3  # in the scale of `Entries`
_TOLERANCE = 1e-7  # before the last correction, which gains two more digits
_MOST_STEPS = 20  # of the iteration, after which LU factors take over
_MOST_KEPT = 0.6  # the share of the unknowns in skeletons, past which LU factors are sooner
_UNKNOWNS_A_CASE = 100  # with more right-hand sides than one for so many, they are sooner too
_LEAST_RADIANS = 2e-3  # of a typical segment; below it, LU factors must judge the conditioning


@dataclass(frozen=True, eq=False)
class _Leaf:
    """One cluster, and its share of the module's matrices, in the scale of `Entries`."""

    unknowns: Array
    factors: PlainFactors  # of its block of D
    skeleton: Array  # those of its unknowns that stand for all
    outgoing: Array  # V D^-1, (skeleton, unknowns)


class Iterated:
    """The inverse of a whole matrix. It turns to LU factors wherever iteration does not serve."""

    def __init__(self, system: System) -> None:
        every = np.arange(system.size)
        self._system, self._matrix = system, system.block(every, every)
        self._rough: _RoughInverse | None = None
        self.factors: Factors | None = None

    @property
    def pivot_ratio(self) -> float:
        inverse = self.factors or self._rough
        return inverse.pivot_ratio if inverse else 1.0

    def solve(self, sides: Array) -> Array:
        if self.factors is None:
            if (solution := self._iterate(sides)) is not None:
                return solution
            matrix = self._matrix
            self._matrix, self._rough = np.zeros((0, 0)), None  # to free their memory
            self.factors = Factors.of(matrix, sides.shape[1])
        return self.factors.solve(sides)

    def _iterate(self, sides: Array) -> Array | None:
        """Return the solutions, or None if LU factors would be quicker or are needed."""
        if sides.shape[1] * _UNKNOWNS_A_CASE > len(sides):
            return None
        self._rough = self._rough or _build_rough_inverse(self._system, self._matrix)
        if self._rough is None or not self._rough.pivot_ratio > WELL_CONDITIONED:
            return None
        scales = self._rough.scales[:, None]
        currents, converged = iteration.iterate(
            lambda currents: self._times(currents * scales) * scales,
            self._rough.solve,
            sides * scales,
            _TOLERANCE,
            _MOST_STEPS,
        )
        return currents * scales if converged else None

    def _times(self, currents: Array) -> Array:
        """Multiply on all cores, since one alone cannot read memory at its full speed."""
        if self._matrix.size < 1e6:
            return self._matrix @ currents
        step = math.ceil(len(currents) / parallel.CORES)
        strips = [slice(first, first + step) for first in range(0, len(currents), step)]
        with progress.muted():
            parts = list(parallel.each(_STAGE, lambda s: self._matrix[:, s] @ currents[s], strips))
        return np.sum(parts, axis=0)


class _RoughInverse:
    """The inverse of the module's D + B V, in the scale of `Entries`."""

    def __init__(self, matrix: Array, scales: Array, leaves: list[_Leaf]) -> None:
        self.scales, self._leaves = scales, leaves
        self._precision = leaves[0].outgoing.dtype
        skeletons = np.concatenate([leaf.skeleton for leaf in leaves])
        ends = np.cumsum([len(leaf.skeleton) for leaf in leaves])
        coupled = np.eye(len(skeletons), dtype=self._precision, order="F")  # becomes 1 + V D^-1 B

        def couple(number: int) -> Array:
            """Add one leaf's rows to `coupled`, and return its rows of B."""
            leaf = leaves[number]
            its_skeleton = slice(ends[number] - len(leaf.skeleton), ends[number])
            incoming = _scaled_entries(matrix.T, leaf.unknowns, skeletons, scales)
            incoming = incoming.astype(self._precision).T
            incoming[:, its_skeleton] = 0
            coupled[its_skeleton] += leaf.outgoing @ incoming
            return incoming

        self._incoming = list(parallel.each(_STAGE, couple, range(len(leaves))))  # B, by leaf
        with parallel.blas.threaded(len(coupled) > 500):
            self._coupled = PlainFactors.of(coupled)
        pivots = np.concatenate(
            [leaf.factors.pivot_sizes / scales[leaf.unknowns] ** 2 for leaf in leaves]
        )
        of_leaves = pivots.min() / np.median(pivots)
        # A cut through a wire gives the coupled matrix small pivots, so they count for less.
        of_coupled = 100 * self._coupled.pivot_sizes.min(initial=1)
        self.pivot_ratio = float(np.minimum(of_leaves, of_coupled))

    def solve(self, sides: Array) -> Array:
        """Return x for the right-hand sides b (size, cases), by the module's equations."""
        drives = [sides[leaf.unknowns].astype(self._precision) for leaf in self._leaves]
        alone = [leaf.outgoing @ b for leaf, b in zip(self._leaves, drives, strict=True)]
        w = self._coupled.solve(np.vstack(alone))
        solution = np.empty(sides.shape, complex)
        for leaf, b, incoming in zip(self._leaves, drives, self._incoming, strict=True):
            solution[leaf.unknowns] = leaf.factors.solve(b - incoming @ w)
        return solution


def _build_rough_inverse(system: System, matrix: Array) -> _RoughInverse | None:
    """Return None if the segments are tiny, the clusters do not compress, or memory is short."""
    layout, size = system.layout(), system.size
    if system.setup.k * np.median(layout.lengths) < _LEAST_RADIANS:
        return None
    scales = scales_of(layout, system.setup.k)
    precision = precision_for(layout, system.setup.k, 2 * _SKELETON_TOLERANCE)
    clusters = leaves_of(layout, min(int(_LEAF_FACTOR * math.sqrt(size)), size // 3))
    mixing = np.random.default_rng(size).normal(size=(2, size)) * (scales / math.sqrt(2))

    def leaf_of(unknowns: Array) -> _Leaf:
        """Choose a cluster's skeleton from a sketch of the rows outside it, and factor it."""
        weights = mixing.copy()
        weights[:, unknowns] = 0
        odd_length = len(unknowns) // 2 * 2 + 1
        sketch = np.zeros((len(unknowns), odd_length), complex)
        _sketch(
            matrix.T.view(float), unknowns, scales, np.repeat(weights, 2, 1), sketch.view(float)
        )
        kept, rest, interpolation = decompose(sketch.T, _SKELETON_TOLERANCE)
        block: Array = _scaled_entries(matrix.T, unknowns, unknowns, scales).T.astype(precision)
        factors = PlainFactors.of(block)
        gathering: Array = np.zeros((len(kept), len(unknowns)), precision)  # V
        gathering[np.arange(len(kept)), kept] = 1
        gathering[:, rest] = interpolation
        outgoing = factors.solve(gathering.T, transposed=True).T
        return _Leaf(unknowns, factors, unknowns[kept], outgoing)

    leaves = []
    kept = seen = 0  # unknowns in the skeletons so far, and in their clusters
    for leaf in parallel.each(_STAGE, leaf_of, clusters):
        leaves.append(leaf)
        kept += len(leaf.skeleton)
        seen += len(leaf.unknowns)
        # The second term keeps one poor cluster at the start from deciding.
        if kept > _MOST_KEPT * seen + 0.02 * size:
            return None
    if not limits.fits_in_memory(np.dtype(precision).itemsize * kept * (size + kept) * 1.2):
        return None
    return _RoughInverse(matrix, scales, leaves)


@kernel
def _sketch(matrix: Array, columns: Array, scales: Array, weights: Array, out: Array) -> None:
    """Mix all the rows of some columns into a few, which keep the columns' linear dependence.

    Each column has a sketch in `out`, in two halves of m and m + 1 complex numbers. Row i of the
    column, times a random weight, is added to element i mod m of the first half, and with another
    weight to element i mod (m + 1) of the second. Rows that meet in one half are thus apart in the
    other. `weights` has a row for each half. Matrices are transposed, with real and imaginary parts
    side by side.
    """
    half = out.shape[1] // 4 * 2  # 2 m floats
    for place, column in enumerate(columns):
        for side in range(2):
            sums = out[place, half:] if side else out[place, :half]
            # The column is taken in runs as long as `sums`, and in none if that is empty.
            for first in range(0, matrix.shape[1] if len(sums) else 0, max(len(sums), 1)):
                entries, factors = matrix[column, first:], weights[side, first:]
                for i in range(min(len(sums), len(entries))):
                    sums[i] += entries[i] * factors[i] * scales[column]


@kernel
def _scaled_entries(matrix: Array, rows: Array, columns: Array, scales: Array) -> Array:
    """Return some entries in the scale of `Entries`. Both matrices are transposed."""
    out = np.empty((len(columns), len(rows)), np.complex128)
    for j, column in enumerate(columns):
        for i, row in enumerate(rows):
            entry, scale = matrix[column, row], scales[row] * scales[column]
            out[j, i] = complex(entry.real * scale, entry.imag * scale)
    return out
