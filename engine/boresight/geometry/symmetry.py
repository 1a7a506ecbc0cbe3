"""Finding rotations and reflections that map a structure, or most of it, onto itself.

They are found from the geometry, so it does not matter which cards drew it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import SKEW
from boresight.geometry.transforms import Transform, reflection, rotation
from boresight.lazy import cached_property

_TOLERANCE = 1e-8  # of an item's size: round-off passes, a typed dimension that differs does not
_LOOSE_TOLERANCE = 1e-7  # of the largest coordinate, for a first look at a sample
_SAMPLE = 100  # items, or up to twice as many
_FEW_OPERATIONS = 16  # are transformed sooner by a matrix
_SMALLEST = 48  # unknowns; fewer are solved sooner than they are searched


@dataclass(frozen=True)
class Mapping:
    """Where an operation takes each item (-1 for nowhere), and whether it reverses it (-1)."""

    image: Array
    sign: Array
    order: int = 1


@dataclass(frozen=True)
class Symmetry:
    """A commuting group acting on unknowns. Those in no orbit are the border."""

    orders: tuple[int, ...]  # of the generators
    orbits: Array  # (group size, orbits): each operation's image of the orbit's first unknown
    signs: Array  # (group size, orbits)

    @classmethod
    def none(cls, size: int) -> "Symmetry":
        return cls((1,), np.arange(size)[None], np.ones((1, size)))

    @cached_property
    def core(self) -> Array:
        """The unknowns that lie in orbits, in rising order."""
        return np.unique(self.orbits)

    def cost(self, size: int) -> float:
        return solve_cost(size, size - len(self.core), self.orbits.shape[1], len(self.orbits))

    @cached_property
    def places(self) -> Array:
        """`orbits` as indices into `core`."""
        return np.searchsorted(self.core, self.orbits)

    @cached_property
    def weights(self) -> Array:
        """`signs`, shared out where several operations give the same unknown."""
        return self.signs / (self.orbits == self.orbits[0]).sum(axis=0)

    @cached_property
    def members(self) -> list[Array]:
        """For each harmonic, the orbits that can carry it; a wire on the axis carries only one."""
        shares = self.harmonics((self.orbits == self.orbits[0]) * self.weights)
        return [np.flatnonzero(abs(share) > 0.5) for share in shares]

    def harmonics(self, values: Array, inverse: bool = False) -> Array:
        """The Fourier transform over the group, which is the first axis."""
        if len(values) > _FEW_OPERATIONS:
            return self._transform(values, inverse)
        matrix = self._matrices[inverse]
        return (matrix @ values.reshape(len(values), -1)).reshape(values.shape)

    @cached_property
    def _matrices(self) -> list[Array]:
        return [self._transform(np.eye(len(self.orbits)), inverse) for inverse in (False, True)]

    def _transform(self, values: Array, inverse: bool) -> Array:
        grid = values.reshape(*self.orders, *values.shape[1:])
        transform = np.fft.ifftn if inverse else np.fft.fftn
        return transform(grid, axes=range(len(self.orders))).reshape(values.shape)

    def phases(self, harmonic: int) -> Array:
        """A harmonic's factor for each operation."""
        unit = np.zeros(len(self.orbits))
        unit[harmonic] = len(unit)
        return self.harmonics(unit, inverse=True)


class Matcher:
    """Finds the item that lies where an operation puts each item."""

    def __init__(self, centres: Array, vectors: Array, traits: Array) -> None:
        """`vectors` span the items. `traits` (n, m) must agree between an item and its image."""
        self.centres, self._vectors, self._traits = centres, vectors, traits
        self._reach = _TOLERANCE * np.linalg.norm(vectors, axis=1)
        keys = self._keys(centres, vectors)
        self._order = np.argsort(keys)
        keys = keys[self._order]
        self._borders = (keys[1:] + keys[:-1]) / 2

    @staticmethod
    def _keys(centres: Array, vectors: Array) -> Array:
        return centres @ SKEW + 0.37 * abs(vectors @ SKEW[::-1])

    def __call__(self, operation: Transform) -> Mapping:
        moved = operation.points(self.centres), self._vectors @ operation.matrix.T
        return self.find(*moved, self._traits)

    def find(self, centres: Array, vectors: Array, traits: Array) -> Mapping:
        """Which of the items each of these is."""
        image = self._order[np.searchsorted(self._borders, self._keys(centres, vectors))]
        found = self._vectors[image]
        sign = np.where(np.einsum("ij,ij->i", vectors, found) < 0, -1.0, 1.0)
        miss = abs(centres - self.centres[image]) + abs(vectors - sign[:, None] * found)
        alike = abs(traits - self._traits[image]) <= _TOLERANCE * abs(traits)
        good = (miss @ np.ones(3) <= self._reach[image]) & alike.all(axis=1)
        return Mapping(np.where(good, image, -1), sign)


def intact_nodes(nodes: Array, mapping: Mapping) -> tuple[Array, Array]:
    """For each wire end (n, 2): the end it goes to, as 2 * wire + end, and whether its whole
    junction goes onto that end's junction.
    """
    image, flat = mapping.image[: len(nodes), None], nodes.ravel()
    ends = 2 * image + np.where(mapping.sign[: len(nodes), None] < 0, [1, 0], [0, 1])
    degree = np.bincount(flat)
    lost = (image < 0) | (degree[nodes] != degree[flat[ends]])
    return ends, np.bincount(flat, lost.ravel())[nodes] == 0


def find_symmetry(
    centres: Array,
    size: int,
    grounded: bool,
    act: Callable[[Transform], Mapping],
    about_z_axis: bool = False,
) -> Symmetry | None:
    """The group that makes the solve cheapest, if any helps.

    `act` says how an operation maps the `size` unknowns of items at `centres`. An operation
    must leave the ground as it is too: `grounded` rules out a level mirror, and `about_z_axis`, for
    a ground with a radial screen, rules out all that move that axis.
    """
    if size < _SMALLEST:
        return None

    keys, sample = np.sort(centres @ SKEW), centres[:: len(centres) // _SAMPLE | 1]
    slack = _LOOSE_TOLERANCE * abs(centres).max()

    def lands_on_centres(operation: Transform) -> bool:
        """Try a sample, which rules out most operations far sooner than `act` does."""
        moved = operation.points(sample) @ SKEW
        found = np.searchsorted(keys, moved + slack) > np.searchsorted(keys, moved - slack)
        return bool(found.mean() > 0.1)

    def generator(matrix: Array, origin: Array, order: int) -> Mapping | None:
        if about_z_axis and origin.any():
            return None
        operation = Transform(matrix, origin - matrix @ origin)
        if not lands_on_centres(operation):
            return None
        mapping = act(operation)
        moves = (mapping.image >= 0) & (mapping.image != np.arange(size))
        return Mapping(mapping.image, mapping.sign, order) if moves.mean() > 0.4 else None

    def mirror(axis: int) -> Mapping | None:
        values = centres[:, axis]
        planes = dict.fromkeys([0.0, round((values.min() + values.max()) / 2, 12)])
        found = [generator(reflection(axis), np.eye(3)[axis] * plane, 2) for plane in planes]
        return max(filter(None, found), key=lambda m: (m.image >= 0).sum(), default=None)

    upright = [found for axis in (0, 1) if (found := mirror(axis))]
    level = [] if grounded else [found for found in [mirror(2)] if found]
    groups = [list(g) for n in (3, 2, 1) for g in combinations(upright + level, n)]
    for origin, order in _rotations(centres):
        if turn := generator(rotation(0, 0, 360 / order), origin, order):
            groups += [[turn, *level], [turn]]
            break
    best, lowest = None, 0.7 * solve_cost(size, 0, 0, 1)
    for group in sorted(groups, key=lambda g: -math.prod(m.order for m in g)):
        symmetry, border = _orbits(group, size)
        cost = solve_cost(size, border, symmetry.orbits.shape[1], len(symmetry.orbits))
        if symmetry.orbits.size and cost < lowest:
            best, lowest = symmetry, cost
            if not border:
                break
    return best


def _rotations(centres: Array) -> Iterator[tuple[Array, int]]:
    """Likely vertical axes and orders, from how many items share a ring round the axis."""
    extent = np.ptp(centres, axis=0).max() or 1.0
    for x, y in dict.fromkeys([(0.0, 0.0), tuple(np.round(centres.mean(axis=0)[:2], 12))]):
        radius = np.hypot(centres[:, 0] - x, centres[:, 1] - y)
        rings = np.sort(radius + 0.731 * centres[:, 2])
        edges = np.flatnonzero(np.diff(rings, prepend=-np.inf, append=np.inf) > 1e-9 * extent)
        sizes = np.diff(edges)
        common = int(np.bincount(sizes, weights=sizes).argmax())
        for share in range(1, 9):
            if common % share == 0 and common > share:
                yield np.array([x, y, 0.0]), common // share


def _orbits(generators: list[Mapping], size: int) -> tuple[Symmetry, int]:
    """The group's orbits, and how many unknowns are left out of them."""
    # One more slot, which maps to itself, stands for "nowhere".
    images = [np.append(g.image, -1) for g in generators]
    signs = [np.append(g.sign, 1.0) for g in generators]
    label, whole = np.append(np.arange(size), -1), np.ones(size + 1, bool)
    for image, generator in zip(images, generators, strict=True):
        # By doubling, since an order may be thousands; `least` is the lowest label over a stride.
        step, stride, least = np.arange(size + 1), image, label[image]
        for bit in range(generator.order.bit_length()):
            if generator.order >> bit & 1:
                label, step = np.minimum(label, least[step]), stride[step]
            least, stride = np.minimum(least, least[stride]), stride[stride]
        whole &= step == np.arange(size + 1)
    first = np.flatnonzero((label == np.arange(size + 1)) & whole)
    orbits, turned = first[None], np.ones((1, len(first)))
    for image, sign, generator in zip(images, signs, generators, strict=True):
        steps = [(orbits, turned)]
        for _ in range(generator.order - 1):
            at, so_far = steps[-1]
            steps.append((image[at], so_far * sign[at]))
        orbits, turned = (np.concatenate(part) for part in zip(*steps, strict=True))
    sound = whole[orbits].all(axis=0) & (orbits >= 0).all(axis=0)
    orders = tuple(generator.order for generator in reversed(generators))
    symmetry = Symmetry(orders, orbits.compress(sound, axis=1), turned.compress(sound, axis=1))
    return symmetry, size - len(np.unique(symmetry.orbits))


def solve_cost(size: int, border: int, orbits: int, group: int) -> float:
    """Rough work of a solve, in matrix entries filled; an entry is worth 150 steps of LU."""
    if group == 1:
        return size**2 + size**3 / 150
    factor = group * orbits**2 * (orbits + 3 * border) + border**2 * (border + 3 * size)
    return (orbits + 2 * border) * size + factor / 150 + (20_000 if border else 0)
