"""A tree of clusters of unknowns, and which pairs of them are far enough apart to compress."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.solver.system import Layout

LEAF = 128  # the most unknowns in a cluster that is not divided
_SEPARATION = 0.3  # the least gap between far clusters, as a share of the larger one's diagonal
_CUTS = np.array([0.5, 0.47, 0.53, 0.44, 0.56, 0.4, 0.6, 0.35, 0.65])  # shares, the best first


@dataclass(eq=False)
class Cluster:
    """Unknowns that lie together, with the blocks of the matrix in which they are the rows."""

    unknowns: Array  # in rising order
    support: Array  # (2, 3): the corners of a box that holds their basis functions
    tested: Array  # (2, 3): the corners of a box that holds their centres
    parent: "Cluster | None" = None
    children: list["Cluster"] = field(default_factory=list)
    near: list["Cluster"] = field(default_factory=list)  # leaves whose entries are kept whole
    far: list["Cluster"] = field(default_factory=list)  # those met through skeletons

    def lineage(self) -> Iterator["Cluster"]:
        """Yield this cluster, then each that holds it."""
        yield self
        if self.parent:
            yield from self.parent.lineage()


def levels_of(root: Cluster, leaf: int = 0) -> list[list[Cluster]]:
    """List the clusters from the deepest level up, leaving those of `leaf` unknowns undivided."""
    levels = [[root]]
    while below := [c for one in levels[-1] if len(one.unknowns) > leaf for c in one.children]:
        levels.append(below)
    return levels[::-1]


def cluster_tree(layout: Layout) -> Cluster:
    """Halve the unknowns again and again, and fill in each cluster's `near` and `far`."""
    root = _cluster(layout, np.arange(len(layout.centres)), None, LEAF)
    _pair_up(root, layout)
    return root


def leaves_of(layout: Layout, leaf: int) -> list[Array]:
    """Halve the unknowns until no part has more than `leaf`, and return the parts."""
    root = _cluster(layout, np.arange(len(layout.centres)), None, leaf)
    return [one.unknowns for level in levels_of(root) for one in level if not one.children]


def _cluster(layout: Layout, unknowns: Array, parent: Cluster | None, leaf: int) -> Cluster:
    centres, low, high = layout.centres[unknowns], layout.low[unknowns], layout.high[unknowns]
    support = np.array([low.min(axis=0), high.max(axis=0)])
    tested = np.array([centres.min(axis=0), centres.max(axis=0)])
    cluster = Cluster(unknowns, support, tested, parent)
    if len(unknowns) > leaf:
        axis = np.ptp(tested, axis=0).argmax()
        first = _first_half(centres[:, axis], low[:, axis], high[:, axis])
        if first.any() and not first.all():
            cluster.children = [
                _cluster(layout, unknowns[half], cluster, leaf) for half in (first, ~first)
            ]
    return cluster


def _first_half(centres: Array, low: Array, high: Array) -> Array:
    """Choose a cut near the middle that few basis functions cross, since each adds to the rank.

    Unknowns at one place stay together, as a junction's constraint and its currents must.
    """
    cuts = np.sort(centres)[(_CUTS * len(centres)).astype(int)]
    crossing = ((low < cuts[:, None]) & (high > cuts[:, None])).sum(axis=1)
    cut = cuts[((crossing + 4) * (1 + 4 * abs(_CUTS - 0.5))).argmin()]
    return centres < cut if cut > centres.min() else centres <= cut


def _pair_up(root: Cluster, layout: Layout) -> None:
    """Cover the matrix with pairs of clusters: the largest that are far, or else leaves."""
    pairs = [(root, root)]
    while pairs:
        progress.checkpoint()
        supports = np.array([(one.support, other.support) for one, other in pairs])
        tested = np.array([(one.tested, other.tested) for one, other in pairs])
        diagonals = np.linalg.norm(np.ptp(supports, axis=2), axis=-1)
        gaps, _ = _distances(supports[:, 0], supports[:, 1])
        far = gaps > _SEPARATION * diagonals.max(axis=1)
        far &= ~_spans_jump(tested[:, 0], supports[:, 1], layout)
        far &= ~_spans_jump(tested[:, 1], supports[:, 0], layout)
        divided = []
        for (one, other), is_far, (size, other_size) in zip(pairs, far, diagonals, strict=True):
            if is_far:
                one.far.append(other)
            elif not (one.children or other.children):
                one.near.append(other)
            else:
                ones = _parts(one, other_size > 1.5 * size and bool(other.children))
                others = _parts(other, size > 1.5 * other_size and bool(one.children))
                divided += [(a, b) for a in ones for b in others]
        pairs = divided


def _parts(cluster: Cluster, keep_whole: bool) -> list[Cluster]:
    return [cluster] if keep_whole or not cluster.children else cluster.children


def _distances(boxes: Array, others: Array) -> tuple[Array, Array]:
    """Return the least and the greatest distance between the points of two boxes (pairs, 2, 3)."""
    ahead, behind = others[:, 0] - boxes[:, 1], boxes[:, 0] - others[:, 1]
    least = np.maximum(np.maximum(ahead, behind), 0)
    return np.linalg.norm(least, axis=1), np.linalg.norm(np.minimum(ahead, behind), axis=1)


def _spans_jump(observers: Array, sources: Array, layout: Layout) -> Array:
    """Tell which pairs of boxes hold a change of formula, across which no block has low rank."""
    spans = np.zeros(len(observers), bool)
    images = sources[:, ::-1] * [0, 0, -1] + sources * [1, 1, 0]
    for boxes, jumps in ((sources, layout.jumps), (images, layout.image_jumps)):
        least, greatest = _distances(observers, boxes)
        for jump in jumps:
            spans |= (least <= jump) & (jump <= greatest)
    return spans
