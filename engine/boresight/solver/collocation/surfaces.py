"""Surface patches, which obey the magnetic field integral equation at their centres:

    J / 2 - n x H = n x H_incident

J is the surface current in A/m, n is the outward normal, and H is the field of all the other
currents. To those, a patch is a current element at its centre. The equation holds only on a closed
surface. See A. J. Poggio and E. K. Miller, "Integral equation solutions of three-dimensional
scattering problems", 1973.

Each patch has two unknowns: J along each of its tangents t, times the patch's side (the square root
of its area), so that they are amperes too. The part of the equation along t is multiplied by eta
and the side, so that it is in volts. Ground acts on patches by reflection coefficients, even under
GN 2.
"""

import math

import numpy as np

from boresight.array_layouts import CENTRE, DIRECTION, HALF_LENGTH
from boresight.constants import ETA, Array
from boresight.fields.elements import Elements
from boresight.fields.near_field import radiated
from boresight.geometry.patches import QUARTERS
from boresight.ground.fresnel import fresnel_mirror
from boresight.model.run import Setup
from boresight.solver.collocation.basis import Topology

_BATCH = 1_000_000  # entries; their field vectors take three times their room
_JOINT_GRID = 10  # points each way, over the four patches round a wire's end

JOINT_UNKNOWNS = 8  # those of the four patches round a wire's end, which are consecutive


class Surfaces:
    """The matrix entries and currents of surface patches, and of the wires that end on them.

    `centres`, `tangents`, `normals`, `sides` and `testers` have a row for each unknown, so two for
    each patch.
    """

    def __init__(self, setup: Setup, topology: Topology) -> None:
        patches = setup.structure.patches
        self._k, self._topology, self._joints = setup.k, topology, setup.structure.joints
        self._mirror = fresnel_mirror(setup.ground, setup.k)
        self._segment_count = len(topology.lines)
        self.centres = np.repeat(patches.centre, 2, axis=0)
        tangents, normals = patches.axes[:, :-1], patches.axes[:, -1]
        self.tangents = tangents.reshape(-1, 3)
        self.normals = np.repeat(normals, 2, axis=0)
        self.sides = np.repeat(np.sqrt(patches.area), 2)
        # H is projected on these to give volts, since t . (n x H) = (t x n) . H.
        self.testers = np.cross(self.tangents, self.normals) * (ETA * self.sides[:, None])

    def elements(self, amplitudes: Array) -> Elements:
        """Return a current element for each of the patches' unknowns, given in amperes."""
        return Elements.points(self.centres, self.tangents, amplitudes * self.sides, self._k)

    def densities(self, amplitudes: Array) -> Array:
        """Return the surface current on each patch (patches, 3), in A/m."""
        return (self.tangents * (amplitudes / self.sides)[:, None]).reshape(-1, 2, 3).sum(axis=1)

    def add_to(self, out: Array, rows: Array, place: Array, shapes: Array) -> None:
        """Add to `out` (rows, columns) the entries that involve a patch.

        `rows` are unknowns, in rising order. `place` gives each unknown's column in `out`, or -1
        for none. `shapes` holds A, B and C of the wires' basis functions.
        """
        topology, segment_count = self._topology, self._segment_count
        wire_rows = np.searchsorted(rows, segment_count)  # how many come before the patches' rows
        patches = self.elements(np.ones(len(self.sides)))
        patch_columns = place[segment_count:]

        # A wire's row has -l t . E, from each patch.
        lines = topology.lines[rows[:wire_rows]]
        probes = _probes(lines[:, CENTRE])
        testers = lines[:, DIRECTION] * 2 * lines[:, HALF_LENGTH, None]
        self._subtract_fields(out[:wire_rows], probes, testers, patches, patch_columns)
        joint_segments, _, _ = self._joints.T
        for segment, end, first_patch in self._joints[np.isin(joint_segments, rows)]:
            index = np.searchsorted(rows, segment)
            row = slice(index, index + 1)
            elements, unknowns = self._joint_correction(segment, end, first_patch, shapes)
            self._subtract_fields(out[row], probes[row], testers[row], elements, place[unknowns])

        # A patch's row has -n x H, from each wire and each other patch, and J / 2 on the diagonal.
        observers = rows[wire_rows:] - segment_count
        wires = Elements(topology.lines[topology.segment], shapes + 0j, self._k, self._k)
        self._subtract_fields(
            out[wire_rows:],
            _probes(self.centres[observers]),
            self.testers[observers],
            wires + patches,
            np.concatenate([place[topology.column], patch_columns]),
            magnetic=True,
        )
        diagonal = np.flatnonzero(place[rows[wire_rows:]] >= 0) + wire_rows
        out[diagonal, place[rows[diagonal]]] += ETA / 2

    def _subtract_fields(
        self,
        out: Array,
        probes: Array,
        testers: Array,
        sources: Elements,
        columns: Array,
        magnetic: bool = False,
    ) -> None:
        """Subtract from each row of `out` the E, or the H, at its probe, dotted with its tester.

        The field of each of the `sources` goes to its own one of `columns`, or nowhere for -1.
        """
        wanted = columns >= 0
        used_columns, among_used = np.unique(columns[wanted], return_inverse=True)
        if not len(used_columns):
            return
        sources = sources[wanted]
        batch_rows = max(_BATCH // len(used_columns), 1)
        for top in range(0, len(probes), batch_rows):
            rows = slice(top, top + batch_rows)
            fields = radiated(
                sources, probes[rows], self._k, magnetic, self._mirror, columns=among_used
            )
            out[rows, used_columns] -= np.einsum("ijk,ik->ij", fields, testers[rows])

    def _joint_correction(
        self, segment: int, end: int, first_patch: int, shapes: Array
    ) -> tuple[Elements, Array]:
        """Return elements that correct the field on a segment whose `end` stands on four patches.

        The segment is too close to see those as points. So their four elements are cancelled, and
        a grid of elements carries this surface current instead:

            J(r) = sum of g_i(r) J_i + I [f(r) - sum of g_i(r) f(r_i)],    f(r) = r / (2 pi |r|^2)

        r is measured from the wire's end, out of which the current I flows and spreads as f. Patch
        i has the centre r_i and the current J_i, and g_i is bilinear: 1 there, and 0 at the other
        three. See Burke and Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments",
        1981. The second result is the unknown that each element belongs to.
        """
        patch_unknowns = 2 * first_patch + np.arange(JOINT_UNKNOWNS)
        half_side = self.sides[patch_unknowns[0]] / 2
        plane = self.tangents[patch_unknowns[:2]]
        # The grid is in half sides, so it runs from -2 to 2 and the patches' centres are QUARTERS.
        steps = (np.arange(_JOINT_GRID) + 0.5) * (4 / _JOINT_GRID) - 2
        grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        points = self.centres[patch_unknowns].mean(axis=0) + half_side * grid @ plane
        cell_area = (4 * half_side / _JOINT_GRID) ** 2
        bilinear = (1 + QUARTERS[:, None] * grid).prod(axis=2) / 4  # g, (4, points)

        def spreading(r: Array) -> Array:
            return r / (2 * math.pi * half_side * (r**2).sum(axis=1, keepdims=True))

        def sheet(direction: Array, density: Array) -> Elements:
            directions = np.tile(direction, (len(grid), 1))
            return Elements.points(points, directions, density * cell_area, self._k)

        # Each patch's current is taken from its centre, and spread over the grid.
        elements = self.elements(-np.ones(len(self.sides)))[patch_unknowns]
        unknowns = [patch_unknowns + self._segment_count]
        for unknown in patch_unknowns:
            quarter = unknown // 2 - first_patch
            elements += sheet(self.tangents[unknown], bilinear[quarter] / (2 * half_side))
            unknowns.append(np.full(len(grid), unknown + self._segment_count))

        # Each basis function on the segment adds the term in I, along each of the two tangents.
        from_wire = spreading(grid) - bilinear.T @ spreading(QUARTERS)
        outward = 2 * end - 1  # the sign of s at that end
        ks = outward * self._k * self._topology.lines[segment, HALF_LENGTH]
        for entry in range(self._topology.first[segment], self._topology.first[segment + 1]):
            outflow = outward * shapes[entry] @ [1, math.sin(ks), math.cos(ks)]
            for axis in range(2):
                elements += sheet(plane[axis], outflow * from_wire[:, axis])
                unknowns.append(np.full(len(grid), self._topology.column[entry]))
        return elements, np.concatenate(unknowns)


def _probes(points: Array) -> Array:
    """Return points (n, 3) as the probes (n, 4) that `radiated` takes, with no radius."""
    return np.column_stack([points, np.zeros(len(points))])
