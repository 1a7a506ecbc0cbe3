"""The segments and patches of a model. Lengths are in metres."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields
from typing import Self, TypeVar

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import JOIN_TOLERANCE, find_nodes
from boresight.lazy import cached_property

Value = TypeVar("Value")

# The columns of `Structure.joints`: a segment's index, its end (0 or 1), and the index of the first
# of the four quarter patches round that end.
JOINT_SEGMENT, JOINT_END, JOINT_PATCH = 0, 1, 2
# The rows of a patch's `axes`.
TANGENTS, NORMAL = slice(0, 2), 2

_MOST_MEMOS = 32  # that one structure keeps; beyond this it forgets them all


@dataclass(frozen=True, eq=False)
class _Columns:
    """A table whose columns are the fields of a dataclass, each an array of equal length."""

    def arrays(self) -> dict[str, Array]:
        """Return the arrays by name."""
        return {column.name: getattr(self, column.name) for column in fields(self)}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, index: Array | slice) -> Self:
        return type(self)(**{name: values[index] for name, values in self.arrays().items()})

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Return the rows of all the parts, one after another."""
        names = [column.name for column in fields(cls)]
        return cls(**{n: np.concatenate([getattr(part, n) for part in parts]) for n in names})


@dataclass(frozen=True, eq=False)
class Segments(_Columns):
    """The n straight segments into which wires are divided. Indexing selects some of them."""

    start: Array  # (n, 3), m
    end: Array  # (n, 3), m
    radius: Array  # (n,), m
    tag: Array  # (n,): the number by which cards name the wire
    line: Array  # (n,): the line of the card that drew the wire

    @classmethod
    def along(cls, points: Array, radius: Array | float, tag: int, line: int) -> Self:
        """Return the n segments that join points (n + 1, 3), with one radius or n of them."""
        count = len(points) - 1
        radii = np.full(count, radius, float)
        return cls(points[:-1], points[1:], radii, np.full(count, tag), np.full(count, line))

    @classmethod
    def none(cls) -> Self:
        """Return an empty set of segments."""
        return cls.along(np.zeros((1, 3)), 0.0, 0, 0)

    @cached_property
    def centre(self) -> Array:
        """The midpoint of each segment, (n, 3), in metres."""
        return (self.start + self.end) / 2

    @cached_property
    def length(self) -> Array:
        """The length of each segment, (n,), in metres."""
        return np.linalg.norm(self.end - self.start, axis=1)

    @cached_property
    def direction(self) -> Array:
        """The unit vector from each segment's start to its end, (n, 3)."""
        return (self.end - self.start) / self.length[:, None]

    @cached_property
    def ends(self) -> Array:
        """The start and the end of each segment, (n, 2, 3), in metres."""
        return np.stack([self.start, self.end], axis=1)

    @cached_property
    def on_ground(self) -> Array:
        """A mask (n, 2) of the segment ends that lie in the plane z = 0."""
        return abs(self.ends[..., 2]) <= JOIN_TOLERANCE * self.length[:, None]

    @cached_property
    def below_ground(self) -> Array:
        """A mask (n,) of the segments that have an end below the plane z = 0."""
        return np.asarray(((self.ends[..., 2] < 0) & ~self.on_ground).any(axis=1))

    @cached_property
    def number_in_tag(self) -> Array:
        """The number by which cards name each segment: within its tag, or overall for tag 0."""
        order = np.argsort(self.tag, kind="stable")
        numbers = np.empty(len(self), int)
        first_of_tag = np.searchsorted(self.tag[order], self.tag[order])
        numbers[order] = np.arange(len(self)) - first_of_tag
        return np.where(self.tag == 0, np.arange(len(self)), numbers) + 1

    def name(self, index: int) -> str:
        """Return how a message names one segment."""
        tag, number = self.tag[index], self.number_in_tag[index]
        return f"tag {tag} segment {number}" if tag else f"segment {number}"


@dataclass(frozen=True, eq=False)
class Patches(_Columns):
    """The n flat patches into which closed conducting surfaces are divided."""

    centre: Array  # (n, 3), m
    axes: Array  # (n, 3, 3): two tangents, then the outward normal
    area: Array  # (n,), m^2
    corners: Array  # (n, 4, 3), for drawing
    line: Array  # (n,): the line of the card that drew the patch

    @classmethod
    def none(cls) -> Self:
        """Return an empty set of patches."""
        shapes = ((0, 3), (0, 3, 3), (0,), (0, 4, 3))
        centre, axes, area, corners = (np.zeros(shape) for shape in shapes)
        return cls(centre, axes, area, corners, np.zeros(0, int))


@dataclass(frozen=True, eq=False)
class Structure:
    """A model's wire segments and surface patches, and the joints between the two.

    Its `len` counts both segments and patches.
    """

    segments: Segments
    patches: Patches = field(default_factory=Patches.none)
    # (joints, 3): a row for each wire end that is on a patch; the columns are named above.
    joints: Array = field(default_factory=lambda: np.zeros((0, 3), int))

    def __len__(self) -> int:
        return len(self.segments) + len(self.patches)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # A pickle leaves out the memos and the cached properties, which can be made again.
        return Structure, (self.segments, self.patches, self.joints)

    def memo(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return what `make()` gives, calling it only the first time that `key` is asked for.

        This keeps what a solver derives from the geometry, for the other frequencies of a sweep.
        """
        memos = self.__dict__.setdefault("_memo", {})
        try:
            return memos[key]
        except KeyError:
            if len(memos) >= _MOST_MEMOS:
                memos.clear()
            return memos.setdefault(key, make())

    @cached_property
    def points(self) -> Array:
        """Every segment end and patch corner, (points, 3), in metres."""
        corners = self.patches.corners.reshape(-1, 3)
        return np.concatenate([self.segments.start, self.segments.end, corners])

    @cached_property
    def nodes(self) -> Array:
        """The number of the junction at each segment end, (n, 2). A free end has its own."""
        return find_nodes(self.segments.ends, self.segments.length)

    @cached_property
    def free_ends(self) -> Array:
        """A mask (n, 2) of the segment ends that meet neither another wire nor a patch."""
        free = np.bincount(self.nodes.ravel())[self.nodes] == 1
        free[self.joints[:, JOINT_SEGMENT], self.joints[:, JOINT_END]] = False
        return free
