"""Finding rotations and reflections that map a structure, or most of it, onto itself.

They are found from the geometry, so it does not matter which cards drew it. A solver uses them to
split its matrix into small blocks, one for each harmonic. The words are those of group theory:

    item        a segment, a patch or an unknown: whatever is being mapped
    operation   a rotation or a reflection
    order       how many times an operation must be repeated to bring everything back
    generators  the operations whose repeats and products make up the group
    orbit       the unknowns that the group's operations map one unknown onto
    core        all the unknowns that are in orbits
    border      the other unknowns, such as those of a mast that has no mirror image
    harmonic    a current that each operation only multiplies by a phase factor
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
_FEWEST_UNKNOWNS = 48  # with fewer, solving is quicker than searching for symmetry
_FEW_OPERATIONS = 16  # up to this many, a matrix product is quicker than an FFT

# An operation is first tried on a sample of the items' centres.
_SAMPLE_SIZE = 100  # items, or up to twice as many
_SAMPLE_TOLERANCE = 1e-7  # of the largest coordinate
_LEAST_SAMPLE_SHARE = 0.1  # of the sample, which must land on centres

_LEAST_MOVED_SHARE = 0.4  # of the unknowns, which a generator must map onto other unknowns
_MOST_COST_SHARE = 0.7  # of the cost of a plain solve; a group that saves less is not used
_MOST_ORBITS_IN_RING = 8  # that are allowed for in guessing the order of a rotation

# For `solve_cost`, whose unit is the work of filling one entry of the matrix.
_LU_STEPS_PER_ENTRY = 150  # where factoring n unknowns counts as n^3 steps
_BORDER_OVERHEAD = 20_000


@dataclass(frozen=True)
class Mapping:
    """What one operation does to each of n items."""

    image: Array  # (n,): the index of the item that it lands on, or -1 if it lands on none
    sign: Array  # (n,): -1 if it lands with its direction reversed, and otherwise 1
    order: int = 1  # of the operation, where that is known


@dataclass(frozen=True)
class Symmetry:
    """A group of operations that commute, and the orbits into which it sorts the unknowns.

    Operation 0 is the identity. The others are numbered as in a flattened array whose shape is
    `orders`, and whose indices say how many times each generator is applied.
    """

    orders: tuple[int, ...]  # of the generators
    orbits: Array  # (operations, orbits): each operation's image of the orbit's first unknown
    signs: Array  # (operations, orbits): -1 where that image is reversed, and otherwise 1

    @classmethod
    def none(cls, size: int) -> "Symmetry":
        """Return the group of the identity alone, in which each of `size` unknowns is an orbit."""
        return cls((1,), np.arange(size)[None], np.ones((1, size)))

    @cached_property
    def core(self) -> Array:
        """The unknowns that lie in orbits, in rising order."""
        return np.unique(self.orbits)

    def cost(self, size: int) -> float:
        """Return `solve_cost` for a system of `size` unknowns that is solved with this group."""
        operation_count, orbit_count = self.orbits.shape
        return solve_cost(size, size - len(self.core), orbit_count, operation_count)

    @cached_property
    def places(self) -> Array:
        """`orbits` as indices into `core`."""
        return np.searchsorted(self.core, self.orbits)

    @cached_property
    def weights(self) -> Array:
        """`signs`, divided by the number of times that an orbit lists each of its unknowns.

        An unknown on a mirror plane or on the axis is its own image, and so is listed more than
        once.
        """
        return self.signs / (self.orbits == self.orbits[0]).sum(axis=0)

    @cached_property
    def members(self) -> list[Array]:
        """For each harmonic, the orbits that can carry it; a wire on the axis carries only one."""
        shares = self.harmonics((self.orbits == self.orbits[0]) * self.weights)
        return [np.flatnonzero(abs(share) > 0.5) for share in shares]

    def harmonics(self, values: Array, inverse: bool = False) -> Array:
        """Return the Fourier transform of `values` over the group, with the same shape.

        The first axis goes from operations to harmonics, or back again if `inverse`.
        """
        if len(values) > _FEW_OPERATIONS:
            return self._fft(values, inverse)
        forward_matrix, inverse_matrix = self._transform_matrices
        matrix = inverse_matrix if inverse else forward_matrix
        return (matrix @ values.reshape(len(values), -1)).reshape(values.shape)

    @cached_property
    def _transform_matrices(self) -> list[Array]:
        return [self._fft(np.eye(len(self.orbits)), inverse) for inverse in (False, True)]

    def _fft(self, values: Array, inverse: bool) -> Array:
        grid = values.reshape(*self.orders, *values.shape[1:])
        transform = np.fft.ifftn if inverse else np.fft.fftn
        return transform(grid, axes=range(len(self.orders))).reshape(values.shape)

    def phases(self, harmonic: int) -> Array:
        """Return the phase factor by which each operation multiplies a harmonic."""
        unit = np.zeros(len(self.orbits))
        unit[harmonic] = len(unit)
        return self.harmonics(unit, inverse=True)


class Matcher:
    """Finds the item that lies where an operation puts each item.

    Each item is reduced to one number, its key, so that the only candidate for a match is found by
    a binary search. That candidate is then compared in full.
    """

    def __init__(self, centres: Array, vectors: Array, traits: Array) -> None:
        """Take n items with these `centres` (n, 3), and `vectors` (n, 3) from end to end.

        `traits` (n, m) holds whatever else an item and its image must share, such as the radius.
        """
        self.centres, self._vectors, self._traits = centres, vectors, traits
        self._tolerances = _TOLERANCE * np.linalg.norm(vectors, axis=1)
        keys = self._keys(centres, vectors)
        self._by_key = np.argsort(keys)
        keys = keys[self._by_key]
        self._key_midpoints = (keys[1:] + keys[:-1]) / 2  # a search in these finds the nearest key

    @staticmethod
    def _keys(centres: Array, vectors: Array) -> Array:
        """Return a number for each item, which is the same if the item is reversed.

        The second term, whose weight is arbitrary, tells apart items that cross at their centres.
        """
        return centres @ SKEW + 0.37 * abs(vectors @ SKEW[::-1])

    def __call__(self, operation: Transform) -> Mapping:
        """Return where an operation takes each of the items."""
        moved_vectors = self._vectors @ operation.matrix.T
        return self.find(operation.points(self.centres), moved_vectors, self._traits)

    def find(self, centres: Array, vectors: Array, traits: Array) -> Mapping:
        """Return which of this matcher's items coincides with each of some other items."""
        nearest = self._by_key[np.searchsorted(self._key_midpoints, self._keys(centres, vectors))]
        nearest_vectors = self._vectors[nearest]
        sign = np.where(np.einsum("ij,ij->i", vectors, nearest_vectors) < 0, -1.0, 1.0)
        miss = abs(centres - self.centres[nearest]) + abs(vectors - sign[:, None] * nearest_vectors)
        same_traits = abs(traits - self._traits[nearest]) <= _TOLERANCE * abs(traits)
        matches = (miss @ np.ones(3) <= self._tolerances[nearest]) & same_traits.all(axis=1)
        return Mapping(np.where(matches, nearest, -1), sign)


def intact_nodes(nodes: Array, mapping: Mapping) -> tuple[Array, Array]:
    """Return where a mapping of wires takes each wire end, and whether its junction stays intact.

    `nodes` and both results are (n, 2). The first numbers the ends as 2 * wire + end. A junction is
    intact if every wire on it has an image, and lands on a junction of just as many wires.
    """
    image, node_of_end = mapping.image[: len(nodes), None], nodes.ravel()
    is_reversed = mapping.sign[: len(nodes), None] < 0
    image_ends = 2 * image + np.where(is_reversed, [1, 0], [0, 1])
    ends_at_node = np.bincount(node_of_end)
    broken = (image < 0) | (ends_at_node[nodes] != ends_at_node[node_of_end[image_ends]])
    broken_at_node = np.bincount(node_of_end, broken.ravel())
    return image_ends, broken_at_node[nodes] == 0


def find_symmetry(
    centres: Array,
    size: int,
    grounded: bool,
    act: Callable[[Transform], Mapping],
    about_z_axis: bool = False,
) -> Symmetry | None:
    """Return the group that makes the solve cheapest, or None if none saves enough.

    `act` says how an operation maps the `size` unknowns of the items at `centres` (n, 3). The
    operations that are tried are mirrors across x, y and z, and rotations about a vertical axis.

    An operation must leave the ground as it is too. So `grounded` rules out a horizontal mirror,
    and `about_z_axis`, for a ground with a radial screen, rules out all that move that axis.
    """
    if size < _FEWEST_UNKNOWNS:
        return None

    sorted_keys = np.sort(centres @ SKEW)
    sample = centres[:: len(centres) // _SAMPLE_SIZE | 1]  # the stride is made odd, so never 0
    slack = _SAMPLE_TOLERANCE * abs(centres).max()

    def lands_on_centres(operation: Transform) -> bool:
        """Try a sample, which rules out most operations far sooner than `act` does."""
        keys = operation.points(sample) @ SKEW
        above = np.searchsorted(sorted_keys, keys + slack)
        below = np.searchsorted(sorted_keys, keys - slack)
        return bool((above > below).mean() > _LEAST_SAMPLE_SHARE)

    def try_generator(matrix: Array, origin: Array, order: int) -> Mapping | None:
        """Return the mapping by `matrix` about `origin`, if it maps enough unknowns onto others."""
        if about_z_axis and origin.any():
            return None
        operation = Transform(matrix, origin - matrix @ origin)
        if not lands_on_centres(operation):
            return None
        mapping = act(operation)
        moved = (mapping.image >= 0) & (mapping.image != np.arange(size))
        if moved.mean() > _LEAST_MOVED_SHARE:
            return Mapping(mapping.image, mapping.sign, order)
        return None

    def best_mirror(axis: int) -> Mapping | None:
        """Return the better mirror across an axis: that at 0, or that through the middle."""
        coordinates = centres[:, axis]
        middle = round((coordinates.min() + coordinates.max()) / 2, 12)
        origins = [np.eye(3)[axis] * plane for plane in dict.fromkeys([0.0, middle])]
        mirrors = [try_generator(reflection(axis), origin, 2) for origin in origins]
        return max(filter(None, mirrors), key=lambda m: (m.image >= 0).sum(), default=None)

    vertical_mirrors = [mirror for axis in (0, 1) if (mirror := best_mirror(axis))]
    horizontal_mirrors = []
    if not grounded and (mirror := best_mirror(2)):
        horizontal_mirrors.append(mirror)
    mirrors = vertical_mirrors + horizontal_mirrors
    groups = [list(chosen) for count in (3, 2, 1) for chosen in combinations(mirrors, count)]
    for origin, order in _likely_rotations(centres):
        if turn := try_generator(rotation(0, 0, 360 / order), origin, order):
            # In general a rotation does not commute with a vertical mirror.
            groups += [[turn, *horizontal_mirrors], [turn]]
            break
    return _cheapest_group(groups, size)


def _cheapest_group(groups: list[list[Mapping]], size: int) -> Symmetry | None:
    """Return the best of some groups, each given by its generators, if any saves enough."""
    best = None
    lowest_cost = _MOST_COST_SHARE * solve_cost(size, border=0, orbits=0, group=1)
    largest_first = sorted(groups, key=lambda group: -math.prod(m.order for m in group))
    for generators in largest_first:
        symmetry, border = _group_from(generators, size)
        operation_count, orbit_count = symmetry.orbits.shape
        cost = solve_cost(size, border, orbit_count, operation_count)
        if orbit_count and cost < lowest_cost:
            best, lowest_cost = symmetry, cost
            if not border:  # it takes in every unknown, and the groups that are left are no larger
                break
    return best


def _likely_rotations(centres: Array) -> Iterator[tuple[Array, int]]:
    """Yield a point on the vertical axis, and the order, of each rotation that is worth trying.

    The axis is that of z, or else passes through the mean of the centres. Items at the same height
    and the same distance from it form a ring. A ring holds whole orbits, so the order must divide
    the number of items in it.
    """
    extent = np.ptp(centres, axis=0).max() or 1.0
    mean_x, mean_y, _ = np.round(centres.mean(axis=0), 12)
    for x, y in dict.fromkeys([(0.0, 0.0), (mean_x, mean_y)]):
        radius = np.hypot(centres[:, 0] - x, centres[:, 1] - y)
        ring_keys = np.sort(radius + 0.731 * centres[:, 2])  # the weight of height is arbitrary
        starts_ring = np.diff(ring_keys, prepend=-np.inf, append=np.inf) > 1e-9 * extent
        ring_sizes = np.diff(np.flatnonzero(starts_ring))
        # The usual size is the one whose rings hold the most items between them.
        usual_size = int(np.bincount(ring_sizes, weights=ring_sizes).argmax())
        for orbits_in_ring in range(1, _MOST_ORBITS_IN_RING + 1):
            if usual_size % orbits_in_ring == 0 and usual_size > orbits_in_ring:
                yield np.array([x, y, 0.0]), usual_size // orbits_in_ring


def _group_from(generators: list[Mapping], size: int) -> tuple[Symmetry, int]:
    """Return the group that some generators make, and how many unknowns are in its border."""
    # Each array gets one more entry, which the index -1 reaches. So an unknown that has no image
    # stays at -1 however many more operations are applied to it.
    images = [np.append(generator.image, -1) for generator in generators]
    signs = [np.append(generator.sign, 1.0) for generator in generators]
    orders = [generator.order for generator in generators]
    first_unknowns, comes_back = _orbit_starts(images, orders, size)

    # Each generator in turn adds rows, which are its repeats applied to all the rows so far.
    orbits, orbit_signs = first_unknowns[None], np.ones((1, len(first_unknowns)))
    for image, sign, order in zip(images, signs, orders, strict=True):
        repeats, repeat_signs = [orbits], [orbit_signs]
        for _ in range(order - 1):
            previous = repeats[-1]
            repeats.append(image[previous])
            repeat_signs.append(repeat_signs[-1] * sign[previous])
        orbits, orbit_signs = np.concatenate(repeats), np.concatenate(repeat_signs)

    complete = comes_back[orbits].all(axis=0) & (orbits >= 0).all(axis=0)
    symmetry = Symmetry(
        tuple(reversed(orders)),  # the last generator changes slowest down the rows
        orbits.compress(complete, axis=1),
        orbit_signs.compress(complete, axis=1),
    )
    return symmetry, size - len(np.unique(symmetry.orbits))


def _orbit_starts(images: list[Array], orders: list[int], size: int) -> tuple[Array, Array]:
    """Return the lowest unknown of each orbit, and a mask of the unknowns that come back.

    An unknown comes back if each generator, repeated as many times as its order, maps it onto
    itself. `images` has the generators' mappings, and like the mask each has size + 1 entries.

    An order may be thousands, so the repeats are made by doubling, one bit of the order at a time.
    `jump` is the generator applied 2^bit times, and `lowest_in_jump` is the lowest unknown that is
    met on the way.
    """
    lowest = np.append(np.arange(size), -1)  # of all that each unknown has been mapped onto so far
    comes_back = np.ones(size + 1, bool)
    for image, order in zip(images, orders, strict=True):
        reached = np.arange(size + 1)
        jump, lowest_in_jump = image, lowest[image]
        for bit in range(order.bit_length()):
            if (order >> bit) & 1:
                lowest = np.minimum(lowest, lowest_in_jump[reached])
                reached = jump[reached]
            lowest_in_jump = np.minimum(lowest_in_jump, lowest_in_jump[jump])
            jump = jump[jump]
        comes_back &= reached == np.arange(size + 1)
    return np.flatnonzero((lowest == np.arange(size + 1)) & comes_back), comes_back


def solve_cost(size: int, border: int, orbits: int, group: int) -> float:
    """Return the rough work of a solve, in units of the work of filling one entry of the matrix.

    Of the `size` unknowns, `border` are in no orbit. There are `orbits` orbits, and `group`
    operations. The fill takes a row for each orbit, and the border's rows and columns. Then one
    block for each harmonic is factored, and the border is eliminated.
    """
    if group == 1:
        return size**2 + size**3 / _LU_STEPS_PER_ENTRY
    entries = (orbits + 2 * border) * size
    lu_steps = group * orbits**2 * (orbits + 3 * border) + border**2 * (border + 3 * size)
    return entries + lu_steps / _LU_STEPS_PER_ENTRY + (_BORDER_OVERHEAD if border else 0)
