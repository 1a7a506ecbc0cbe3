"""Skeletons: a few unknowns of a cluster that stand for all of it, as seen from elsewhere.

This is the interpolative decomposition, A[:, rest] = A[:, kept] T, found from a sample of the rows.
A cluster chooses among the skeletons of its two halves, so the bases are nested. See Cheng,
Gimbutas, Martinsson and Rokhlin, "On the compression of low rank matrices", 2005.

A cluster's candidates are the unknowns that it chooses from: all of its own if it is a leaf, and
otherwise those two skeletons, one after the other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from boresight import progress
from boresight.constants import Array
from boresight.solver.hierarchical.clusters import Cluster
from boresight.solver.hierarchical.entries import Entries
from boresight.solver.lu import routine

# The least tolerance, over the largest column, that products of columns resolve in each precision.
_SINGLE_PRODUCTS, _DOUBLE_PRODUCTS = 2e-3, 1e-7


class Accuracy(NamedTuple):
    """How closely skeletons must stand for their clusters."""

    tolerance: float  # in the scale of `Entries`
    oversampling: float  # samples for each candidate
    precision: type  # in which the interpolation is kept

    def samples(self, candidates: int) -> int:
        """Return how many unknowns to sample outside a cluster that has so many candidates."""
        return int(self.oversampling * (candidates + 40))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The unknowns chosen from a cluster's candidates, and how they stand for the rest."""

    unknowns: Array  # those that are kept, in rising order
    weights: Array  # how much each of them stands for, as a root sum of squares
    kept: Array  # their places among the candidates
    rest: Array  # the places of the other candidates
    interpolation: Array  # (kept, rest)

    def __len__(self) -> int:
        return len(self.unknowns)

    def gather(self, currents: Array) -> Array:
        """Return currents (kept, cases) with the same field as those on all the candidates."""
        return currents[self.kept] + times(self.interpolation, currents[self.rest])

    def spread(self, fields: Array) -> Array:
        """Return the fields (candidates, cases) that go with those on the skeleton."""
        spread = np.empty((len(self.kept) + len(self.rest), fields.shape[1]), fields.dtype)
        spread[self.kept], spread[self.rest] = fields, times(self.interpolation.T, fields)
        return spread


class Skeletons(NamedTuple):
    """A cluster's skeleton as an observer, and as a source."""

    rows: Skeleton
    columns: Skeleton


def times(matrix: Array, vectors: Array) -> Array:
    """Multiply in the matrix's precision, where numpy would copy it into that of the vectors."""
    return matrix @ vectors.astype(matrix.dtype, copy=False)


def candidate_count(cluster: Cluster, halves: list[Skeletons]) -> int:
    """Count the unknowns from which a cluster chooses its skeleton."""
    return sum(len(half.columns) for half in halves) if halves else len(cluster.unknowns)


def skeletons_of(
    entries: Entries, cluster: Cluster, halves: list[Skeletons], others: Array, accuracy: Accuracy
) -> Skeletons:
    """Find the skeletons that serve between a cluster and the unknowns `others`.

    `halves` holds the skeletons of its children, and is empty for a leaf.
    """
    count = accuracy.samples(candidate_count(cluster, halves))
    sample, sample_weights = entries.sample(cluster, others, count)

    def choose(of_halves: list[Skeleton], as_rows: bool) -> Skeleton:
        """Choose the skeleton of the cluster's rows or columns, given those of its halves."""
        candidates, weights = cluster.unknowns, np.ones(len(cluster.unknowns))
        if of_halves:
            candidates = np.concatenate([part.unknowns for part in of_halves])
            weights = np.concatenate([part.weights for part in of_halves])
        order = np.argsort(candidates)
        rising, weights = candidates[order], weights[order]
        block = entries.block(rising, sample).T if as_rows else entries.block(sample, rising)
        # Each sample and each candidate counts for all the unknowns that it stands for.
        block *= sample_weights[:, None]
        block *= weights
        kept, rest, interpolation = decompose(block, accuracy.tolerance)
        kept_weights = weights[kept] * np.sqrt(1 + (abs(interpolation) ** 2).sum(axis=1))
        interpolation = interpolation * (weights[kept, None] / weights[rest])  # unweighted
        return Skeleton(
            rising[kept],
            kept_weights,
            order[kept],
            order[rest],
            interpolation.astype(accuracy.precision),
        )

    columns = choose([half.columns for half in halves], as_rows=False)
    if entries.reciprocal:
        return Skeletons(columns, columns)
    return Skeletons(choose([half.rows for half in halves], as_rows=True), columns)


def decompose(block: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Return the columns to keep, in rising order, the rest, and T (kept, rest).

    Each column of block[:, rest] - block[:, kept] T has a norm within about `tolerance`. With the
    columns pivoted and block = Q R, T is R11^-1 R12. Pivoted Cholesky factors of block^H block give
    the same R many times sooner, but with half the digits, so QR is kept for the finest tolerances.
    """
    largest = np.sqrt((block.real**2 + block.imag**2).sum(axis=0).max(initial=0))
    if not largest > tolerance:
        return np.arange(0), np.arange(block.shape[1]), np.zeros((0, block.shape[1]), complex)
    if tolerance > _DOUBLE_PRODUCTS * largest:
        if tolerance > _SINGLE_PRODUCTS * largest:
            block = block.astype(np.complex64)
        products = _products(block)
        progress.checkpoint()
        cholesky = routine("pstrf", products.dtype)
        upper, pivots, rank, _ = cholesky(products, tol=tolerance**2, overwrite_a=True)
        pivots = pivots - 1  # LAPACK counts from 1
    else:
        upper, pivots = scipy.linalg.qr(block, mode="r", pivoting=True, check_finite=False)
        rank = np.count_nonzero(abs(upper.diagonal()) > max(tolerance, 1e-14 * largest))
    progress.checkpoint()
    interpolation = scipy.linalg.solve_triangular(
        upper[:rank, :rank], upper[:rank, rank:], check_finite=False
    )
    order = np.argsort(pivots[:rank])
    return pivots[order], pivots[rank:], interpolation[order]


def _products(block: Array) -> Array:
    """Return the upper triangle of block^H block, in Fortran order."""
    size = block.shape[1]
    products = np.zeros((size, size), block.dtype, order="F")
    step = max(64, size // 8)
    for first in range(0, size, step):  # scipy's own routine would hold the interpreter throughout
        progress.checkpoint()
        strip = slice(first, first + step)
        products[strip, first:] = block[:, strip].conj().T @ block[:, first:]
    return products
