"""Surface patches: their shapes, and the joints where wires end on them."""

import math

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import JOIN_TOLERANCE, touching_spheres
from boresight.geometry.structure import JOINT_PATCH, TANGENTS, Patches, Structure
from boresight.nec2_numbers import FLAT_PATCH_COSINE
from boresight.problems import Refusal

# The directions from a patch's centre to its four quarters, as multiples of its two tangents.
QUARTERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])


def _one_patch(
    centre: Array, tangent: Array, normal: Array, area: float, corners: Array
) -> Patches:
    axes = np.array([tangent, np.cross(normal, tangent), normal])
    return Patches(centre[None], axes[None], np.array([area]), corners[None], np.zeros(1, int))


def _square_corners(centre: Array, tangents: Array, area: float) -> Array:
    """Return the corners (4, 3) of a square of that area, with sides along `tangents` (2, 3)."""
    return centre + QUARTERS @ tangents * math.sqrt(area) / 2


def facing(centre: Array, elevation_deg: float, azimuth_deg: float, area: float) -> Patches:
    """Return a patch of no particular shape, given the angles of its outward normal."""
    if area <= 0:
        raise Refusal("a patch needs an area above 0")
    elevation, azimuth = math.radians(elevation_deg), math.radians(azimuth_deg)
    horizontal = math.cos(elevation)
    x, y, z = horizontal * math.cos(azimuth), horizontal * math.sin(azimuth), math.sin(elevation)
    normal = np.array([x, y, z])
    # The first tangent is horizontal. For a patch that faces straight up or down, it is along x.
    is_tilted = abs(horizontal) > 1e-6
    tangent = np.array([-y, x, 0]) / abs(horizontal) if is_tilted else np.array([1.0, 0.0, 0.0])
    corners = _square_corners(centre, np.array([tangent, np.cross(normal, tangent)]), area)
    return _one_patch(centre, tangent, normal, area, corners)


def polygon(corners: Array) -> Patches:
    """Return a flat patch from four corners (4, 3) in order; a triangle repeats its last.

    The corners run anticlockwise when they are seen from outside.
    """
    first, second, third, fourth = corners
    # The patch is two triangles. Each cross product is a triangle's normal times twice its area.
    cross_products = np.array(
        [np.cross(second - first, third - second), np.cross(third - first, fourth - first)]
    )
    areas = np.linalg.norm(cross_products, axis=1) / 2
    if not areas[0] > 0:
        raise Refusal("the patch has no area: its first three corners are in a line")
    normal = cross_products[0] / (2 * areas[0])
    if cross_products[1] @ normal < FLAT_PATCH_COSINE * 2 * areas[1]:
        raise Refusal("the four corners are not in one plane, or not in order round the patch")
    centre = areas @ np.array([first + second + third, first + third + fourth]) / (3 * areas.sum())
    tangent = (second - first) / np.linalg.norm(second - first)
    return _one_patch(centre, tangent, normal, areas.sum(), corners)


def parallelogram(first: Array, second: Array, third: Array) -> Array:
    """Return the four corners (4, 3) of the parallelogram that starts with these three."""
    return np.array([first, second, third, first + third - second])


def sheet(first: Array, second: Array, third: Array, across: int, along: int) -> Patches:
    """Return the parallelogram with these three corners, as `across` by `along` patches."""
    u, v = (second - first) / across, (third - second) / along
    first_cell = polygon(parallelogram(first, first + u, first + u + v))
    cells = first_cell[np.zeros(across * along, int)]  # as many copies of it as there are patches
    rows, columns = np.divmod(np.arange(across * along), across)
    shift = columns[:, None] * u + rows[:, None] * v
    corners = cells.corners + shift[:, None]
    return Patches(cells.centre + shift, cells.axes, cells.area, corners, cells.line)


def join_wires(structure: Structure) -> Structure:
    """Quarter each patch that has a wire's end at its centre, and record the joint."""
    segments, patches = structure.segments, structure.patches
    if not len(segments) or not len(patches):
        return structure
    ends, joined_patches = _ends_on_patches(structure)
    copies = np.ones(len(patches), int)
    copies[joined_patches] = 4
    new_index = np.cumsum(copies) - copies  # of each patch, or of its first quarter
    divided = patches[np.repeat(np.arange(len(patches)), copies)]
    for patch in joined_patches:
        tangents, area = patches.axes[patch, TANGENTS], patches.area[patch] / 4
        quarter_centres = _square_corners(patches.centre[patch], tangents, area)
        for quarter, centre in enumerate(quarter_centres, new_index[patch]):
            divided.centre[quarter], divided.area[quarter] = centre, area
            divided.corners[quarter] = _square_corners(centre, tangents, area)
    old_joints = structure.joints.copy()
    old_joints[:, JOINT_PATCH] = new_index[old_joints[:, JOINT_PATCH]]
    new_joints = np.column_stack([ends // 2, ends % 2, new_index[joined_patches]])
    return Structure(segments, divided, np.concatenate([old_joints, new_joints]))


def _ends_on_patches(structure: Structure) -> tuple[Array, Array]:
    """Return the wire ends that lie at patch centres, as 2 * segment + end, and those patches."""
    segments, patches = structure.segments, structure.patches
    end_count = 2 * len(segments)
    points = np.concatenate([segments.ends.reshape(-1, 3), patches.centre])
    reach = np.concatenate([np.repeat(segments.length, 2) * JOIN_TOLERANCE, np.zeros(len(patches))])
    lower, higher = np.sort(touching_spheres(points, reach), axis=0)
    is_end_and_patch = (lower < end_count) & (higher >= end_count)
    ends, joined_patches = lower[is_end_and_patch], higher[is_end_and_patch] - end_count
    if len(set(joined_patches)) < len(joined_patches) or len(set(ends)) < len(ends):
        raise Refusal("only one wire may end on a patch, and on only one patch")
    return ends, joined_patches
