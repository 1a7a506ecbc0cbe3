"""Surface patches: their shapes, and the joints where wires end on them."""

import math

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import JOIN_TOLERANCE, touching_spheres
from boresight.geometry.structure import Patches, Structure
from boresight.nec2_numbers import FLAT_PATCH_COSINE
from boresight.problems import Refusal

# The quarters of a patch, along its two tangents.
QUARTERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])


def _patch(centre: Array, tangent: Array, normal: Array, area: float, corners: Array) -> Patches:
    axes = np.array([tangent, np.cross(normal, tangent), normal])
    return Patches(centre[None], axes[None], np.array([area]), corners[None], np.zeros(1, int))


def _square(centre: Array, tangents: Array, area: float) -> Array:
    return centre + QUARTERS @ tangents * math.sqrt(area) / 2


def facing(centre: Array, elevation_deg: float, azimuth_deg: float, area: float) -> Patches:
    """Return a patch of no particular shape, given the angles of its outward normal."""
    if area <= 0:
        raise Refusal("a patch needs an area above 0")
    up, around = math.radians(elevation_deg), math.radians(azimuth_deg)
    level = math.cos(up)
    normal = np.array([level * math.cos(around), level * math.sin(around), math.sin(up)])
    tangent = (
        np.array([-normal[1], normal[0], 0]) / abs(level) if abs(level) > 1e-6 else np.eye(3)[0]
    )
    corners = _square(centre, np.array([tangent, np.cross(normal, tangent)]), area)
    return _patch(centre, tangent, normal, area, corners)


def polygon(corners: Array) -> Patches:
    """Return a flat patch from four corners (4, 3) in order; a triangle repeats its last.

    The corners run anticlockwise when they are seen from outside.
    """
    first, second, third, fourth = corners
    halves = np.array(
        [np.cross(second - first, third - second), np.cross(third - first, fourth - first)]
    )
    areas = np.linalg.norm(halves, axis=1) / 2
    if not areas[0] > 0:
        raise Refusal("the patch has no area: its first three corners are in a line")
    normal = halves[0] / (2 * areas[0])
    if halves[1] @ normal < FLAT_PATCH_COSINE * 2 * areas[1]:
        raise Refusal("the four corners are not in one plane, or not in order round the patch")
    centre = areas @ np.array([first + second + third, first + third + fourth]) / (3 * areas.sum())
    tangent = (second - first) / np.linalg.norm(second - first)
    return _patch(centre, tangent, normal, areas.sum(), corners)


def parallelogram(first: Array, second: Array, third: Array) -> Array:
    """Return the four corners (4, 3) of the parallelogram that starts with these three."""
    return np.array([first, second, third, first + third - second])


def sheet(first: Array, second: Array, third: Array, across: int, along: int) -> Patches:
    """Return the parallelogram with these three corners, as `across` by `along` patches."""
    u, v = (second - first) / across, (third - second) / along
    cells = polygon(parallelogram(first, first + u, first + u + v))[np.zeros(across * along, int)]
    rows, columns = np.divmod(np.arange(across * along), across)
    shift = columns[:, None] * u + rows[:, None] * v
    corners = cells.corners + shift[:, None]
    return Patches(cells.centre + shift, cells.axes, cells.area, corners, cells.line)


def join_wires(structure: Structure) -> Structure:
    """Quarter each patch that has a wire's end at its centre, and record the joint."""
    segments, patches = structure.segments, structure.patches
    if not len(segments) or not len(patches):
        return structure
    count = 2 * len(segments)
    points = np.concatenate([segments.ends.reshape(-1, 3), patches.centre])
    reach = np.concatenate([np.repeat(segments.length, 2) * JOIN_TOLERANCE, np.zeros(len(patches))])
    ends, others = np.sort(touching_spheres(points, reach), axis=0)
    meet = (ends < count) & (others >= count)
    ends, met = ends[meet], others[meet] - count
    if len(set(met)) < len(met) or len(set(ends)) < len(ends):
        raise Refusal("only one wire may end on a patch, and on only one patch")
    copies = np.ones(len(patches), int)
    copies[met] = 4
    moved = np.cumsum(copies) - copies
    divided = patches[np.repeat(np.arange(len(patches)), copies)]
    for patch in met:
        tangents, area = patches.axes[patch, :2], patches.area[patch] / 4
        for place, centre in enumerate(
            _square(patches.centre[patch], tangents, area), moved[patch]
        ):
            divided.centre[place], divided.area[place] = centre, area
            divided.corners[place] = _square(centre, tangents, area)
    earlier = np.column_stack([structure.joints[:, :2], moved[structure.joints[:, 2]]])
    joints = np.concatenate([earlier, np.column_stack([ends // 2, ends % 2, moved[met]])])
    return Structure(segments, divided, joints)
