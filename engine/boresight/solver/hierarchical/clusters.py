"""A tree of clusters of unknowns, and which pairs of them are far enough apart to compress."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.solver.system import Layout

LEAF = 128  # the most unknowns in a cluster that is not divided
_SEPARATION = 0.3  # the least gap between far clusters, as a share of the larger one's diagonal
_MUCH_LARGER = 1.5  # a cluster this many times the size of a near one is divided alone
# The shares of a cluster's unknowns that its first half may have, the best first.
_CUTS = np.array([0.5, 0.47, 0.53, 0.44, 0.56, 0.4, 0.6, 0.35, 0.65])

_LOW, _HIGH = 0, 1  # the two corners of a box (2, 3)
_ONE, _OTHER = 0, 1  # the two clusters of a pair


@dataclass(eq=False)
class Cluster:
    """Unknowns that lie together, with the blocks of the matrix in which they are the rows."""

    unknowns: Array  # in rising order
    support: Array  # (2, 3): the corners of a box that holds their basis functions
    centre_box: Array  # (2, 3): the corners of a box that holds their centres
    parent: "Cluster | None" = None
    children: list["Cluster"] = field(default_factory=list)
    near: list["Cluster"] = field(default_factory=list)  # leaves whose entries are kept whole
    far: list["Cluster"] = field(default_factory=list)  # those met through skeletons

    def lineage(self) -> Iterator["Cluster"]:
        """Yield this cluster, then each that holds it."""
        yield self
        if self.parent:
            yield from self.parent.lineage()


def levels_of(root: Cluster, leaf_size: int = 0) -> list[list[Cluster]]:
    """List the clusters level by level, from the deepest up to the root.

    A cluster of no more than `leaf_size` unknowns is taken as having no children.
    """
    levels = [[root]]
    while True:
        divided = (cluster for cluster in levels[-1] if len(cluster.unknowns) > leaf_size)
        below = [child for cluster in divided for child in cluster.children]
        if not below:
            return levels[::-1]
        levels.append(below)


def cluster_tree(layout: Layout) -> Cluster:
    """Halve the unknowns again and again, and fill in each cluster's `near` and `far`."""
    root = _subtree(layout, np.arange(len(layout.centres)), None, LEAF)
    _pair_up(root, layout)
    return root


def leaves_of(layout: Layout, leaf_size: int) -> list[Array]:
    """Halve the unknowns until no part has more than `leaf_size`, and return the parts."""
    root = _subtree(layout, np.arange(len(layout.centres)), None, leaf_size)
    return [one.unknowns for level in levels_of(root) for one in level if not one.children]


def _subtree(layout: Layout, unknowns: Array, parent: Cluster | None, leaf_size: int) -> Cluster:
    """Return the cluster of these unknowns, halved across its longest side down to `leaf_size`."""
    centres, low, high = layout.centres[unknowns], layout.low[unknowns], layout.high[unknowns]
    support = np.array([low.min(axis=0), high.max(axis=0)])
    centre_box = np.array([centres.min(axis=0), centres.max(axis=0)])
    cluster = Cluster(unknowns, support, centre_box, parent)
    if len(unknowns) > leaf_size:
        axis = np.ptp(centre_box, axis=0).argmax()
        in_first = _first_half(centres[:, axis], low[:, axis], high[:, axis])
        if in_first.any() and not in_first.all():
            cluster.children = [
                _subtree(layout, unknowns[half], cluster, leaf_size)
                for half in (in_first, ~in_first)
            ]
    return cluster


def _first_half(centres: Array, low: Array, high: Array) -> Array:
    """Return whether each unknown goes in the first half. The arguments are along one axis.

    The cut is one near the middle that few basis functions cross, since each of those adds to the
    rank. Unknowns at one place stay together, as a junction's constraint and its currents must.
    """
    cuts = np.sort(centres)[(_CUTS * len(centres)).astype(int)]
    crossing = ((low < cuts[:, None]) & (high > cuts[:, None])).sum(axis=1)
    cost = (crossing + 4) * (1 + 4 * abs(_CUTS - 0.5))  # an uneven cut must save crossings
    cut = cuts[cost.argmin()]
    return centres < cut if cut > centres.min() else centres <= cut


def _pair_up(root: Cluster, layout: Layout) -> None:
    """Cover the matrix with pairs of clusters: the largest that are far, or else leaves."""
    pairs = [(root, root)]
    while pairs:
        progress.checkpoint()
        supports = np.array([(one.support, other.support) for one, other in pairs])
        centre_boxes = np.array([(one.centre_box, other.centre_box) for one, other in pairs])
        diagonals = np.linalg.norm(np.ptp(supports, axis=2), axis=-1)
        gaps, _ = _distances(supports[:, _ONE], supports[:, _OTHER])
        far = gaps > _SEPARATION * diagonals.max(axis=1)
        far &= ~_spans_jump(centre_boxes[:, _ONE], supports[:, _OTHER], layout)
        far &= ~_spans_jump(centre_boxes[:, _OTHER], supports[:, _ONE], layout)
        divided = []
        for (one, other), is_far, (size, other_size) in zip(pairs, far, diagonals, strict=True):
            if is_far:
                one.far.append(other)
            elif not (one.children or other.children):
                one.near.append(other)
            else:
                keep_one = other_size > _MUCH_LARGER * size and bool(other.children)
                keep_other = size > _MUCH_LARGER * other_size and bool(one.children)
                ones, others = _halves_or_whole(one, keep_one), _halves_or_whole(other, keep_other)
                divided += [(a, b) for a in ones for b in others]
        pairs = divided


def _halves_or_whole(cluster: Cluster, keep_whole: bool) -> list[Cluster]:
    return [cluster] if keep_whole or not cluster.children else cluster.children


def _distances(boxes: Array, others: Array) -> tuple[Array, Array]:
    """Return the least and the greatest distance between the points of two boxes (pairs, 2, 3)."""
    ahead, behind = others[:, _LOW] - boxes[:, _HIGH], boxes[:, _LOW] - others[:, _HIGH]
    least = np.maximum(np.maximum(ahead, behind), 0)
    return np.linalg.norm(least, axis=1), np.linalg.norm(np.minimum(ahead, behind), axis=1)


def _spans_jump(observers: Array, sources: Array, layout: Layout) -> Array:
    """Tell which pairs of boxes hold a change of formula, across which no block has low rank."""
    spans = np.zeros(len(observers), bool)
    # In a box's image in the ground, the two corners swap their heights, and negate them.
    images = sources[:, ::-1] * [0, 0, -1] + sources * [1, 1, 0]
    for boxes, jumps in ((sources, layout.jumps), (images, layout.image_jumps)):
        least, greatest = _distances(observers, boxes)
        for jump in jumps:
            spans |= (least <= jump) & (jump <= greatest)
    return spans
