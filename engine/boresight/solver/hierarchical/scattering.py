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
    """What the rough inverse keeps of one cluster."""

    skeletons: Skeletons
    factors: PlainFactors  # of D for a leaf, and otherwise of 1 + S_halves C
    responses: Array  # (candidates, row skeleton): the currents that a field from outside drives
    couplings: tuple[Array, ...]  # C into the first half, and into the second; none for a leaf


class RoughInverse:
    """The scattering matrices of all clusters, which precondition the iteration."""

    def __init__(self, entries: Entries, root: Cluster, accuracy: Accuracy, budget: Budget) -> None:
        self._entries, self._accuracy, self._root = entries, accuracy, root
        self._scatterers: dict[Cluster, _Scatterer] = {}  # children come first
        self._scattering: dict[Cluster, Array] = {}  # each is dropped once its parent has it
        levels = levels_of(root, LEAF)
        for done, level in enumerate(levels):
            # Past the leaves, each level takes about as much memory as the one below it.
            levels_like_it = max(len(levels) - done - 2, 1) if done > 1 else 1
            self._charge_for_level(level, budget, levels_like_it)
            for cluster, (scatterer, scattering) in budget.each(self._build_scatterer, level):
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
                scatterer.factors.pivot_sizes / self._entries.scales[cluster.unknowns] ** 2
                for cluster, scatterer in self._scatterers.items()
                if not scatterer.couplings
            ]
        )
        return float(pivots.min() / np.median(pivots))

    def _children(self, cluster: Cluster) -> list[Cluster]:
        return cluster.children if len(cluster.unknowns) > LEAF else []

    def _halves(self, cluster: Cluster) -> list[Skeletons]:
        return [self._scatterers[child].skeletons for child in self._children(cluster)]

    def _charge_for_level(self, level: list[Cluster], budget: Budget, levels_like_it: int) -> None:
        """Charge the budget for the time of one level, and the memory of so many like it."""
        sizes = np.array([candidate_count(c, self._halves(c)) for c in level], float)
        is_root = len(level) == 1  # which has nothing outside it to sample
        sampled = sizes * [0 if is_root else self._accuracy.samples(int(size)) for size in sizes]
        skeletons_each = 1 if self._entries.reciprocal else 2
        entry_bytes = np.dtype(self._accuracy.precision).itemsize
        working_bytes = 64.0 * parallel.CORES * sampled.max()
        products = skeletons_each * sampled @ sizes / 2 + 2 * (sizes**3).sum()
        budget.charge(
            entries=SCATTERED * (skeletons_each * sampled.sum() + sizes @ sizes / 2),
            products=products * entry_bytes / 16,  # single precision takes half the time
            byte_count=2.5 * entry_bytes * levels_like_it * sizes @ sizes + working_bytes,
        )

    def _build_scatterer(self, cluster: Cluster) -> tuple[_Scatterer, Array]:
        """Return what is kept of a cluster, and its S, by the module's equations."""
        entries, precision = self._entries, self._accuracy.precision
        halves = self._halves(cluster)
        outside = np.ones(entries.size, bool)
        outside[cluster.unknowns] = False
        skeletons = skeletons_of(entries, cluster, halves, np.flatnonzero(outside), self._accuracy)
        incident = skeletons.rows.spread(np.eye(len(skeletons.rows), dtype=precision))  # U
        couplings: tuple[Array, ...] = ()
        if halves:
            couplings = self._couplings(*halves)
            into_first, into_second = couplings
            first, second = (self._scattering.pop(child) for child in cluster.children)  # their S
            matrix: Array = np.eye(len(first) + len(second), dtype=precision, order="F")
            matrix[: len(first), len(first) :] = first @ into_first
            matrix[len(first) :, : len(first)] = second @ into_second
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
        """Return the entries between two halves' skeletons: into the first, and the second."""

        def between(observer: Skeletons, source: Skeletons) -> Array:
            block = self._entries.block(observer.rows.unknowns, source.columns.unknowns)
            return block.astype(self._accuracy.precision)

        into_first = between(first, second)
        into_second = into_first.T if self._entries.reciprocal else between(second, first)
        return into_first, into_second

    def solve(self, sides: Array) -> Array:
        """Return rough currents for `sides` (size, cases), in the scale of `Entries`."""
        sides = sides.astype(self._accuracy.precision)
        # Going up, find the currents that each cluster would carry if it were alone.
        alone: dict[Cluster, Array] = {}
        outgoing: dict[Cluster, Array] = {}
        for cluster, scatterer in self._scatterers.items():
            halves = [outgoing.pop(child) for child in self._children(cluster)]
            drive = np.vstack(halves) if halves else sides[cluster.unknowns]
            alone[cluster] = scatterer.factors.solve(drive)
            outgoing[cluster] = scatterer.skeletons.columns.gather(alone[cluster])
        # Going down, take away those that the field from outside it drives.
        solution = np.empty(sides.shape, complex)
        incoming = {self._root: sides[:0]}  # its skeleton is empty
        for cluster, scatterer in reversed(self._scatterers.items()):
            field = incoming.pop(cluster)
            currents = alone.pop(cluster) - scatterer.responses @ field
            if not scatterer.couplings:
                solution[cluster.unknowns] = currents
                continue
            # Each half feels that field, and the field of the other half's currents.
            first, second = cluster.children
            into_first, into_second = scatterer.couplings
            field = scatterer.skeletons.rows.spread(field)
            split = into_second.shape[1]
            incoming[first] = field[: len(into_first)] + into_first @ currents[split:]
            incoming[second] = field[len(into_first) :] + into_second @ currents[:split]
        return solution
