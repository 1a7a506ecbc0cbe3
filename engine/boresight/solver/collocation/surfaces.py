"""Patches: J / 2 - n x H = 0 at each centre, with the patch as a point to all others.

Each has two unknowns, J along each tangent times the patch's side, so they are amperes too.
Ground acts on patches by reflection coefficients, even under GN 2.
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
_JOINT_GRID = 10


class Surfaces:
    """The matrix entries and currents of surface patches, and of the wires that end on them."""

    def __init__(self, setup: Setup, topology: Topology) -> None:
        patches = setup.structure.patches
        self._k, self._topology, self._joints = setup.k, topology, setup.structure.joints
        self._mirror = fresnel_mirror(setup.ground, setup.k)
        self._wires = len(topology.lines)
        self.centres = np.repeat(patches.centre, 2, axis=0)
        self.tangents = patches.axes[:, :2].reshape(-1, 3)
        self.normals = np.repeat(patches.axes[:, 2], 2, axis=0)
        self.sides = np.repeat(np.sqrt(patches.area), 2)
        # What H is projected on, scaled to give volts as the wires' equations do.
        self.testers = np.cross(self.tangents, self.normals) * (ETA * self.sides[:, None])

    def elements(self, amplitudes: Array) -> Elements:
        return Elements.points(self.centres, self.tangents, amplitudes * self.sides, self._k)

    def densities(self, amplitudes: Array) -> Array:
        """Return the surface current on each patch (patches, 3), in A/m."""
        return (self.tangents * (amplitudes / self.sides)[:, None]).reshape(-1, 2, 3).sum(axis=1)

    def add_to(self, out: Array, rows: Array, place: Array, shapes: Array) -> None:
        """Add the entries of `out` (rows, columns) that involve a patch; `place` gives columns."""
        topology, wires = self._topology, self._wires
        split = np.searchsorted(rows, wires)
        patches = self.elements(np.ones(len(self.sides)))
        lines = topology.lines[rows[:split]]
        probes = np.column_stack([lines[:, CENTRE], np.zeros(len(lines))])  # of no radius
        testers = lines[:, DIRECTION] * 2 * lines[:, HALF_LENGTH, None]
        self._subtract(out[:split], probes, testers, False, patches, place[wires:])
        for joint in self._joints[np.isin(self._joints[:, 0], rows)]:
            row = slice(at := np.searchsorted(rows, joint[0]), at + 1)
            elements, unknowns = self._joint_correction(joint, shapes)
            self._subtract(out[row], probes[row], testers[row], False, elements, place[unknowns])

        own = rows[split:] - wires
        probes = np.column_stack([self.centres[own], np.zeros(len(own))])
        sources = (
            Elements(topology.lines[topology.segment], shapes + 0j, self._k, self._k) + patches
        )
        columns = np.concatenate([place[topology.column], place[wires:]])
        self._subtract(out[split:], probes, self.testers[own], True, sources, columns)
        diagonal = np.flatnonzero(place[rows[split:]] >= 0) + split
        out[diagonal, place[rows[diagonal]]] += ETA / 2

    def _subtract(
        self,
        out: Array,
        probes: Array,
        testers: Array,
        magnetic: bool,
        sources: Elements,
        columns: Array,
    ) -> None:
        used, packed = np.unique(columns[columns >= 0], return_inverse=True)
        sources, step = sources[columns >= 0], max(_BATCH // max(len(used), 1), 1)
        for top in range(0, len(probes) if len(used) else 0, step):
            rows = slice(top, top + step)
            fields = radiated(
                sources, probes[rows], self._k, magnetic, self._mirror, columns=packed
            )
            out[rows, used] -= np.einsum("ijk,ik->ij", fields, testers[rows])

    def _joint_correction(self, joint: Array, shapes: Array) -> tuple[Elements, Array]:
        """What the joined segment sees, less the four points that others see, and its unknowns.

        The wire's current spreads as 1/r, and the rest is bilinear between the four patches.
        """
        segment, end, patch = joint
        own = 2 * patch + np.arange(8)
        half, plane = self.sides[own[0]] / 2, self.tangents[own[:2]]
        steps = (np.arange(_JOINT_GRID) + 0.5) * (4 / _JOINT_GRID) - 2
        grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        points, area = (
            self.centres[own].mean(axis=0) + half * grid @ plane,
            (4 * half / _JOINT_GRID) ** 2,
        )
        shares = (1 + QUARTERS[:, None] * grid).prod(axis=2) / 4  # (4, points)

        def spreading(at: Array) -> Array:
            return at / (2 * math.pi * half * (at**2).sum(axis=1, keepdims=True))

        def sheet(direction: Array, density: Array) -> Elements:
            return Elements.points(
                points, np.tile(direction, (len(grid), 1)), density * area, self._k
            )

        total, unknowns = self.elements(-np.ones(len(self.sides)))[own], [own + self._wires]
        for unknown in own:
            total += sheet(self.tangents[unknown], shares[unknown // 2 - patch] / (2 * half))
            unknowns.append(np.full(len(grid), unknown + self._wires))
        singular, side = spreading(grid) - shares.T @ spreading(QUARTERS), 2 * end - 1
        angle = side * self._k * self._topology.lines[segment, HALF_LENGTH]
        for entry in range(*self._topology.first[segment : segment + 2]):
            outflow = side * shapes[entry] @ [1, math.sin(angle), math.cos(angle)]
            for axis in range(2):
                total += sheet(plane[axis], outflow * singular[:, axis])
                unknowns.append(np.full(len(grid), self._topology.column[entry]))
        return total, np.concatenate(unknowns)
