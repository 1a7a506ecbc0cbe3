"""A rough direct inverse, from the scattering matrix of each cluster.

Here a cluster's skeletons serve for everything outside it, however near. With V gathering currents
onto the skeleton and U spreading fields from it, a leaf with the entries D scatters as

    S = V D^-1 U

Two halves that meet through the entries C between their skeletons scatter together as

    S = V (1 + S_halves C)^-1 S_halves U

Only the systems of whole clusters are inverted, so a junction's constraint needs no special care.
The scheme follows Martinsson and Rokhlin, "A fast direct solver for boundary integral equations in
two dimensions", 2005.
"""

from dataclasses import dataclass

import numpy as np

from boresight import parallel, progress
from boresight.constants import Array
from boresight.solver.hierarchical.budget import SCATTERED, Budget
from boresight.solver.hierarchical.clusters import Cluster, levels_of
from boresight.solver.hierarchical.entries import Entries
from boresight.solver.hierarchical.skeletons import (
    Accuracy,
    Skeletons,
    candidate_count,
    skeletons_of,
)
from boresight.solver.lu import PlainFactors

LEAF = 300  # unknowns; smaller clusters hardly compress against their neighbours


@dataclass(frozen=True, eq=False)
class _Scatterer:
    skeletons: Skeletons
    factors: PlainFactors  # of D for a leaf, and otherwise of 1 + S_halves C
    responses: Array  # (candidates, row skeleton): the currents that a field from outside drives
    couplings: tuple[Array, ...]  # the entries into the first half, and into the second


class RoughInverse:
    """The scattering matrices of all clusters, which precondition the iteration."""

    def __init__(self, entries: Entries, root: Cluster, accuracy: Accuracy, budget: Budget) -> None:
        self._entries, self._accuracy, self._root = entries, accuracy, root
        self._scatterers: dict[Cluster, _Scatterer] = {}  # children come first
        self._scattering: dict[Cluster, Array] = {}  # each is dropped once its parent has it
        levels = levels_of(root, LEAF)
        for done, level in enumerate(levels):
            # Past the leaves, each level takes about as much memory as the one below it.
            self._plan(level, budget, max(len(levels) - done - 2, 1) if done > 1 else 1)
            for cluster, (scatterer, scattering) in budget.each(self._scatterer, level):
                self._scatterers[cluster], self._scattering[cluster] = scatterer, scattering

    @staticmethod
    def steps(root: Cluster) -> int:
        """Count the steps that building it takes from a budget."""
        return len(levels_of(root, LEAF))

    @property
    def pivot_ratio(self) -> float:
        """The smallest pivot of the leaves over the median, in ohms as dense factors have them."""
        pivots = np.concatenate(
            [
                one.factors.sizes / self._entries.scales[cluster.unknowns] ** 2
                for cluster, one in self._scatterers.items()
                if not one.couplings
            ]
        )
        return float(pivots.min() / np.median(pivots))

    def _children(self, cluster: Cluster) -> list[Cluster]:
        return cluster.children if len(cluster.unknowns) > LEAF else []

    def _halves(self, cluster: Cluster) -> list[Skeletons]:
        return [self._scatterers[child].skeletons for child in self._children(cluster)]

    def _plan(self, level: list[Cluster], budget: Budget, levels_left: int) -> None:
        sizes = np.array([candidate_count(c, self._halves(c)) for c in level], float)
        sampled = sizes * [self._accuracy.samples(int(size)) * (len(level) > 1) for size in sizes]
        sides = 1 if self._entries.reciprocal else 2
        width = np.dtype(self._accuracy.precision).itemsize
        working = 64.0 * parallel.CORES * sampled.max()
        budget.plan(
            SCATTERED * (sides * sampled.sum() + sizes @ sizes / 2),
            (sides * sampled @ sizes / 2 + 2 * (sizes**3).sum()) * width / 16,
            2.5 * width * levels_left * sizes @ sizes + working,
        )

    def _scatterer(self, cluster: Cluster) -> tuple[_Scatterer, Array]:
        entries, precision, halves = self._entries, self._accuracy.precision, self._halves(cluster)
        outside = np.ones(entries.size, bool)
        outside[cluster.unknowns] = False
        skeletons = skeletons_of(entries, cluster, halves, np.flatnonzero(outside), self._accuracy)
        incident = skeletons.rows.spread(np.eye(len(skeletons.rows), dtype=precision))
        couplings: tuple[Array, ...] = ()
        if halves:
            couplings = self._couplings(*halves)
            first, second = (self._scattering.pop(child) for child in cluster.children)
            matrix: Array = np.eye(len(first) + len(second), dtype=precision, order="F")
            matrix[: len(first), len(first) :] = first @ couplings[0]
            matrix[len(first) :, : len(first)] = second @ couplings[1]
            split = first.shape[1]
            incident = np.vstack([first @ incident[:split], second @ incident[split:]])
        else:
            matrix = entries.block(cluster.unknowns, cluster.unknowns).astype(precision)
        progress.checkpoint()
        factors = PlainFactors.of(matrix)
        progress.checkpoint()
        responses = factors.solve(incident)
        scatterer = _Scatterer(skeletons, factors, responses, couplings)
        return scatterer, skeletons.columns.gather(responses)

    def _couplings(self, first: Skeletons, second: Skeletons) -> tuple[Array, Array]:
        def between(observer: Skeletons, source: Skeletons) -> Array:
            block = self._entries.block(observer.rows.unknowns, source.columns.unknowns)
            return block.astype(self._accuracy.precision)

        forward = between(first, second)
        return forward, forward.T if self._entries.reciprocal else between(second, first)

    def solve(self, sides: Array) -> Array:
        """Return rough currents for `sides` (size, cases), in the scale of `Entries`."""
        sides = sides.astype(self._accuracy.precision)
        # Going up, find the currents that each cluster would carry if it were alone.
        alone: dict[Cluster, Array] = {}
        outgoing: dict[Cluster, Array] = {}
        for cluster, one in self._scatterers.items():
            halves = [outgoing.pop(child) for child in self._children(cluster)]
            own = np.vstack(halves) if halves else sides[cluster.unknowns]
            alone[cluster] = one.factors.solve(own)
            outgoing[cluster] = one.skeletons.columns.gather(alone[cluster])
        # Going down, take away those that the field from outside it drives.
        solution = np.empty(sides.shape, complex)
        incoming = {self._root: sides[:0]}
        for cluster, one in reversed(self._scatterers.items()):
            field = incoming.pop(cluster)
            currents = alone.pop(cluster) - one.responses @ field
            if not one.couplings:
                solution[cluster.unknowns] = currents
                continue
            (first, second), (into_first, into_second) = cluster.children, one.couplings
            field, split = one.skeletons.rows.spread(field), into_second.shape[1]
            incoming[first] = field[: len(into_first)] + into_first @ currents[split:]
            incoming[second] = field[len(into_first) :] + into_second @ currents[:split]
        return solution
