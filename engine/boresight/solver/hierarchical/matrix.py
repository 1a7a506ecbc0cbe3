"""The compressed matrix, which multiplies currents accurately but cannot be inverted.

Near pairs of clusters keep all their entries. A far pair keeps only those between its skeletons,
as in the H2 matrices of Hackbusch, Khoromskij and Sauter, "On H2-matrices", 2000.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from boresight import parallel
from boresight.constants import Array
from boresight.solver.hierarchical.budget import SCATTERED, Budget
from boresight.solver.hierarchical.clusters import Cluster, levels_of
from boresight.solver.hierarchical.entries import SINGLE_ROUNDING, Entries
from boresight.solver.hierarchical.skeletons import (
    Accuracy,
    Skeletons,
    candidate_count,
    skeletons_of,
    times,
)


class _Block(NamedTuple):
    """Some entries, with the places in `CompressedMatrix.times` that they join."""

    rows: Array  # places in the vector of fields
    columns: Array  # places in the vector of currents
    entries: Array


def near_entries(root: Cluster) -> int:
    """Count the entries that are kept whole."""
    leaves = (cluster for level in levels_of(root) for cluster in level if cluster.near)
    return sum(len(one.unknowns) * len(other.unknowns) for one in leaves for other in one.near)


def _joined(parts: list[Array]) -> Array:
    return np.concatenate(parts) if parts else np.arange(0)


class CompressedMatrix:
    """The blocks of all near and far pairs of clusters, in the scale of `Entries`."""

    def __init__(self, entries: Entries, root: Cluster, accuracy: Accuracy, budget: Budget) -> None:
        self._entries, self._accuracy = entries, accuracy
        levels = levels_of(root)
        self._clusters = [cluster for level in levels for cluster in level]  # children come first
        self._skeletons: dict[Cluster, Skeletons] = {}
        for level in levels:
            self._charge_for_skeletons(level, budget)
            self._skeletons.update(budget.each(self._find_skeletons, level))
        # One vector holds the unknowns, then each cluster's skeleton; blocks are indexed by it.
        self._row_places = self._places_in_vector(
            [len(self._skeletons[c].rows) for c in self._clusters]
        )
        self._column_places = self._places_in_vector(
            [len(self._skeletons[c].columns) for c in self._clusters]
        )
        far_entries = sum(
            len(self._skeletons[one].rows) * len(self._skeletons[other].columns)
            for one in self._clusters
            for other in one.far
        )
        budget.charge(SCATTERED * far_entries, 0, 8.0 * (far_entries + near_entries(root)))
        far = budget.each(self._far_blocks, [c for c in self._clusters if c.far])
        near = budget.each(self._near_blocks, [c for c in self._clusters if c.near])
        self._blocks = [block for _, blocks in chain(far, near) for block in blocks]

    @staticmethod
    def steps(root: Cluster) -> int:
        """Count the steps that building it takes from a budget."""
        return len(levels_of(root)) + 2

    def _halves(self, cluster: Cluster) -> list[Skeletons]:
        return [self._skeletons[child] for child in cluster.children]

    def _charge_for_skeletons(self, level: list[Cluster], budget: Budget) -> None:
        """Charge the budget for sampling and decomposing one level's clusters."""
        with_far_pairs = [cluster for cluster in level if any(one.far for one in cluster.lineage())]
        sizes = np.array([candidate_count(c, self._halves(c)) for c in with_far_pairs], float)
        sampled_entries = sizes * [self._accuracy.samples(int(size)) for size in sizes]
        skeletons_each = 1 if self._entries.reciprocal else 2
        working_bytes = 64.0 * parallel.CORES * sampled_entries.max(initial=0)
        budget.charge(
            skeletons_each * SCATTERED * sampled_entries.sum(),
            skeletons_each * sampled_entries @ sizes,
            working_bytes,
        )

    def _find_skeletons(self, cluster: Cluster) -> Skeletons:
        """Find the skeletons that serve all that is far from a cluster, or from its ancestors."""
        others = _joined([other.unknowns for one in cluster.lineage() for other in one.far])
        return skeletons_of(self._entries, cluster, self._halves(cluster), others, self._accuracy)

    def _places_in_vector(self, sizes: list[int]) -> dict[Cluster, Array]:
        """Return the places of each cluster's skeleton, given their sizes, after the unknowns."""
        ends = self._entries.size + np.cumsum(sizes)
        return {
            cluster: np.arange(end - size, end)
            for cluster, size, end in zip(self._clusters, sizes, ends, strict=True)
        }

    def _compact(self, block: Array, rows: Array, columns: Array) -> list[_Block]:
        """Keep each column in single precision, unless its rounding would exceed the tolerance."""
        by_column = block.T.astype(np.complex64)
        largest = abs(by_column.view(np.float32)).max(axis=1, initial=0)
        large = ~(largest * SINGLE_ROUNDING < self._accuracy.tolerance)
        if not large.any():
            return [_Block(rows, columns, by_column.T)]
        return [
            _Block(rows, columns[~large], by_column[~large].T),
            _Block(rows, columns[large], block.T[large].T),
        ]

    def _far_blocks(self, cluster: Cluster) -> list[_Block]:
        """Return the entries from all of a cluster's far skeletons to its own, side by side."""
        columns = _joined([self._skeletons[other].columns.unknowns for other in cluster.far])
        block = self._entries.block(self._skeletons[cluster].rows.unknowns, columns)
        places = _joined([self._column_places[other] for other in cluster.far])
        return self._compact(block, self._row_places[cluster], places)

    def _near_blocks(self, cluster: Cluster) -> list[_Block]:
        rows, columns = cluster.unknowns, _joined([other.unknowns for other in cluster.near])
        return self._compact(self._entries.block(rows, columns), rows, columns)

    def _candidates(self, cluster: Cluster, places: dict[Cluster, Array]) -> Array:
        """Return the places in the vector of a leaf's unknowns, or of its halves' skeletons."""
        if not cluster.children:
            return cluster.unknowns
        return _joined([places[child] for child in cluster.children])

    def times(self, currents: Array) -> Array:
        """Return the product with `currents` (size, cases), in the scale of `Entries`."""
        size, cases = currents.shape
        sources = np.empty((size + sum(map(len, self._column_places.values())), cases), complex)
        fields = np.zeros((size + sum(map(len, self._row_places.values())), cases), complex)
        sources[:size] = currents
        # Gather the currents up the tree, multiply by each block, and spread the fields down it.
        for cluster in self._clusters:
            candidates = sources[self._candidates(cluster, self._column_places)]
            skeleton = self._skeletons[cluster].columns
            sources[self._column_places[cluster]] = skeleton.gather(candidates)
        for rows, columns, block in self._blocks:
            fields[rows] += times(block, sources.take(columns, axis=0))
        for cluster in reversed(self._clusters):
            spread = self._skeletons[cluster].rows.spread(fields[self._row_places[cluster]])
            fields[self._candidates(cluster, self._row_places)] += spread
        return fields[:size]
