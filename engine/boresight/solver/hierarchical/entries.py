"""The matrix in a scale where one tolerance suits every entry, and samples of its unknowns."""

import numpy as np

from boresight.constants import ETA, Array
from boresight.solver.hierarchical.clusters import Cluster, levels_of
from boresight.solver.system import Layout, System

SINGLE_ROUNDING = 2e-7  # of the largest entry, in a sum of products in single precision


def scales_of(layout: Layout, k: float) -> Array:
    """Return the factor on each row and column that gives the scale of `Entries`."""
    return (ETA * k * layout.lengths) ** -0.5


def precision_for(layout: Layout, k: float, tolerance: float) -> type:
    """Return single precision if its rounding of the largest entry is within the tolerance."""
    largest = (k * layout.lengths.min()) ** -2  # the charge's term, on the shortest segment
    return np.complex64 if largest * SINGLE_ROUNDING < tolerance else complex


class Entries:
    """Entries Z_ij / (eta k sqrt(l_i l_j)), where l is the length that an unknown stands for.

    In this scale the inductance of a wire is about 1 and a resonant mode about 0.1, however the
    wires are divided. Charges give far larger entries on short segments, so a tolerance relative
    to the largest entry would lose the very terms that decide the currents.
    """

    def __init__(self, system: System, layout: Layout, root: Cluster) -> None:
        self._system = system
        self.size, self.reciprocal = system.size, system.reciprocal
        self.scales: Array = scales_of(layout, system.setup.k)
        self._low, self._high = layout.low.T.copy(), layout.high.T.copy()
        self._rarity = _rarity(layout, root)

    def block(self, rows: Array, columns: Array) -> Array:
        """Return scaled entries (rows, columns). The rows may come in any order."""
        if not (len(rows) and len(columns)):
            return np.zeros((len(rows), len(columns)), complex)
        if (np.diff(rows) > 0).all():
            block = self._system.block(rows, columns)
        else:
            rising, places = np.unique(rows, return_inverse=True)
            block = self._system.block(rising, columns).T.take(places, axis=1).T
        # The real and imaginary parts are scaled as floats, or numpy would make the scales complex.
        as_floats = block.T.view(float)
        as_floats *= np.repeat(self.scales[rows], 2)
        as_floats *= self.scales[columns, None]
        return block

    def sample(self, cluster: Cluster, among: Array, count: int) -> tuple[Array, Array]:
        """Draw about `count` unknowns to stand for all `among`, as the cluster sees them.

        Return them in rising order, with weights that keep sums of squares. Those that touch the
        cluster are all taken, and the chance of the others falls with their order of distance.
        """
        if len(among) <= count:
            return np.sort(among), np.ones(len(among))
        distances2 = np.zeros(len(among))  # squared, from each one's box to the cluster's
        by_axis = zip(self._low, self._high, cluster.support.T, strict=True)
        for low, high, (cluster_low, cluster_high) in by_axis:
            apart = np.maximum(low[among] - cluster_high, cluster_low - high[among])
            distances2 += np.maximum(apart, 0) ** 2
        among = among[np.argsort(distances2)]
        touching = np.count_nonzero(distances2 == 0)
        ranks = np.arange(len(among) - touching)
        shares = self._rarity[among[touching:]] / (ranks + count / 4)
        chances = np.ones(len(among))
        if len(shares):
            chances[touching:] = np.minimum(shares * (count / shares.sum()), 1)
        return _draw(among, chances)

    def sample_all(self, count: int) -> tuple[Array, Array]:
        """Draw about `count` unknowns from the whole model, with weights as in `sample`."""
        chances = np.minimum(self._rarity * (count / self._rarity.sum()), 1)
        return _draw(np.arange(self.size), chances)


def _draw(among: Array, chances: Array) -> tuple[Array, Array]:
    """Draw from `among` with these chances. Return those drawn, rising, and 1 / sqrt(chance).

    One is taken at random from each run whose chances add up to 1, so that no long stretch is
    missed. Even steps would fall in with the pattern of a grid. The seed makes a solve repeatable.
    """
    certain, uncertain = np.flatnonzero(chances == 1), np.flatnonzero(chances < 1)
    running_total = np.cumsum(chances[uncertain])
    count = int(running_total[-1]) if len(running_total) else 0
    marks = np.arange(count) + np.random.default_rng(len(among)).random(count)
    drawn = np.union1d(certain, uncertain[np.searchsorted(running_total, marks)])
    drawn = drawn[np.argsort(among[drawn])]
    return among[drawn], chances[drawn] ** -0.5


def _rarity(layout: Layout, root: Cluster) -> Array:
    """Tell how unlike its neighbours each unknown is, in place or direction; about 1 is usual.

    One mast among many radials feels a field that they do not, so a sample must not miss it. The
    measure is the greatest statistical leverage in a linear field over any cluster that holds it,
    at every second level. With F the twelve such fields along each unknown, that is the diagonal
    of F (F^T F)^-1 F^T, over its mean.
    """
    rarity = np.ones(len(layout.centres))
    for level in levels_of(root)[::-2]:
        for cluster in level:
            unknowns = cluster.unknowns
            offsets = layout.centres[unknowns] - layout.centres[unknowns].mean(axis=0)
            terms = np.column_stack([np.ones(len(unknowns)), offsets / (abs(offsets).max() or 1)])
            directions = layout.directions[unknowns, None, :]
            fields = (terms[:, :, None] * directions).reshape(len(unknowns), -1)
            gram = fields.T @ fields + 1e-6 * np.eye(fields.shape[1])
            leverage = ((fields @ np.linalg.inv(gram)) * fields).sum(axis=1)
            rarity[unknowns] = np.maximum(rarity[unknowns], leverage / (leverage.mean() or 1))
    return rarity
