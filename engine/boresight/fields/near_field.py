"""Electric and magnetic fields at any point, in the air or in the soil."""

from dataclasses import dataclass, replace

import numpy as np

from boresight import parallel
from boresight.array_layouts import RADIUS
from boresight.constants import ETA, Array
from boresight.fields import near_kernels
from boresight.fields.currents import Currents
from boresight.fields.elements import Elements
from boresight.ground import sommerfeld
from boresight.ground.fresnel import Mirror, fresnel_mirror, plain_mirror
from boresight.ground.tables import Coverage, tabulate
from boresight.model.ground import Ground, GroundKind
from boresight.model.requests import INTEGRATED_WITHIN, NearFieldRequest, require_room

_STAGE = "Computing the near field"
_TABLE_STEP = 0.125  # finer than the solvers', since direct and ground waves may nearly cancel
_SURFACE = -1e-9  # metres: a point that misses z = 0 by round-off is in the air
NEVER = 1e100  # metres: as `lumped`, a distance beyond which no point lies


@dataclass(frozen=True, eq=False)
class NearField:
    """The electric or magnetic field at the points that one card asks for."""

    request: NearFieldRequest  # the grid and the kind of field that were asked for
    points: Array  # (n, 3), metres
    vectors: Array  # (n, 3), peak V/m or A/m

    @property
    def unit(self) -> str:
        """The unit of `vectors`: "V/m" for an electric field, or "A/m" for a magnetic one."""
        return "A/m" if self.request.magnetic else "V/m"

    @property
    def peak(self) -> Array:
        """The greatest length of the field vector over a cycle (n,): sqrt((|F|^2 + |F.F|) / 2)."""
        squares = (abs(self.vectors) ** 2).sum(axis=1) + abs((self.vectors**2).sum(axis=1))
        return np.sqrt(squares / 2)

    def scaled(self, factor: float) -> "NearField":
        """Return the field of currents that are larger by a factor."""
        return replace(self, vectors=self.vectors * factor)


def near_field(currents: Currents, request: NearFieldRequest) -> NearField:
    """Return the field of solved currents at a request's points."""
    require_room(request)
    points = request.points
    return NearField(request, points, field_at(currents, points, request.magnetic))


def field_at(
    currents: Currents, points: Array, magnetic: bool = False, asymptotic: bool = False
) -> Array:
    """Return the peak field (n, 3) in V/m or A/m, at points (n, 3) in metres.

    Over soil it is by Sommerfeld's integrals, even if the currents were found with a simpler
    ground, since neither reflection coefficients nor a perfect image give the surface wave.

    Below the surface, currents that are not `exact` give what NEC-2 does: the formulas for air
    carried on, as far as they have a value. With `asymptotic`, Norton's formulas take the place of
    the integrals; they give only the electric field in the air.
    """
    ground = _ground_for(currents, points)
    k, elements = currents.k, currents.elements
    probes = np.column_stack([points, np.zeros(len(points))])  # as `radiated` takes them

    def mark(first: int, last: int) -> None:
        near_kernels.mark_inside_wires(probes[first:last], elements.lines)

    parallel.for_ranges(_STAGE, mark, len(probes), seconds_each=3e-9 * len(elements))
    below = (points[:, 2] < _SURFACE) & ground.present

    if ground.kind != GroundKind.SOMMERFELD:
        medium = currents.medium.wavenumber(k)
        lumped = NEVER if magnetic else currents.lumped_beyond
        field = radiated(elements, probes, k, magnetic, fresnel_mirror(ground, k), medium, lumped)
        has_field = ~(below & currents.exact)  # an image holds only above the ground
        return field[:, 0] * has_field[:, None]

    # Each group of points is whether they are taken to be in the soil, and their mask.
    if currents.exact:
        groups = [(False, ~below), (True, below)]
    else:
        # The integrals for air have a value at any point that is above every image.
        above_images = points[:, 2] + elements.ends[:, 2].min() > 0
        groups = [(False, ~below | above_images)]
    field = np.zeros((len(points), 3), complex)
    for points_in_soil, chosen in groups:
        if not chosen.any():
            continue
        for elements_in_soil, part in currents.by_medium:
            soils = (points_in_soil, elements_in_soil)
            field[chosen] += _sommerfeld_field(
                currents, part, probes[chosen], magnetic, soils, asymptotic
            )
    return field


def _ground_for(currents: Currents, points: Array) -> Ground:
    """Return the ground to use for near fields, where a simplified one becomes Sommerfeld's.

    Reflection coefficients are kept for a radial screen, and for paths too long to integrate.
    """
    ground = currents.ground
    if ground.kind not in (GroundKind.FRESNEL, GroundKind.MININEC):
        return ground
    wavelengths = np.linalg.norm(points, axis=1).max(initial=0) * currents.k / (2 * np.pi)
    by_reflection = ground.screen or wavelengths > INTEGRATED_WITHIN
    return replace(ground, kind=GroundKind.FRESNEL if by_reflection else GroundKind.SOMMERFELD)


def radiated(
    elements: Elements,
    probes: Array,
    k: float,
    magnetic: bool,
    mirror: Mirror,
    medium: complex | None = None,
    lumped: float = NEVER,
    columns: Array | None = None,
) -> Array:
    """Return the direct field of some current elements plus that of their image.

    Each row of `probes` is x, y and z in metres, then the radius of any wire that the point is in.
    `k` is the wavenumber in free space, and `medium` that round the wires if it differs, in rad/m.
    Elements further off than `lumped` metres are taken as points.

    The result is (probes, columns, 3) in V/m or A/m. Element j adds to the column `columns[j]`, and
    by default they all add to a single one.
    """
    probes = np.ascontiguousarray(probes)  # another layout would compile the kernel again
    column_of = np.zeros(len(elements), int) if columns is None else columns
    out = np.zeros((len(probes), column_of.max(initial=0) + 1, 3), complex)
    waves = (elements.q, elements.k, complex(medium or k), lumped)

    def fill(first: int, last: int) -> None:
        near_kernels.add_direct_and_image(
            probes[first:last],
            elements.lines,
            elements.coefficients,
            column_of,
            waves,
            magnetic,
            mirror,
            out[first:last],
        )

    parallel.for_ranges(_STAGE, fill, len(probes), seconds_each=2e-7 * len(elements))
    return out if magnetic else out * (-1j * k * ETA)


def _sommerfeld_field(
    currents: Currents,
    elements: Elements,
    probes: Array,
    magnetic: bool,
    soils: tuple[bool, bool],
    asymptotic: bool,
) -> Array:
    """Return the field (probes, 3) over or in soil: Sommerfeld's integrals and an image.

    `soils` says whether the probes, and whether the elements, are in the soil.
    """
    k, soil = currents.k, currents.ground.soil
    kind = sommerfeld.MAGNETIC if magnetic else sommerfeld.ELECTRIC
    coverage = Coverage.between(kind, soils, probes, elements.ends, step=_TABLE_STEP)
    radius = elements.lines[:, RADIUS].min() or 1e-6 / k
    (least_air, _), (least_soil, _) = coverage.z_air, coverage.z_soil
    if least_air + least_soil < radius:
        # A point may touch a wire at the surface, so the range is kept from falling to nothing.
        coverage = Coverage.between(
            kind, soils, probes, elements.ends, (radius, radius), _TABLE_STEP
        )
    values, axes = tabulate(replace(coverage, asymptotic=asymptotic), soil, k)
    out = np.zeros((len(probes), 1, 3), complex)

    def fill(first: int, last: int) -> None:
        near_kernels.add_tabulated(
            probes[first:last],
            elements.lines,
            elements.coefficients,
            elements.q,
            elements.k,
            magnetic,
            soils,
            values,
            axes,
            out[first:last],
        )

    parallel.for_ranges(_STAGE, fill, len(probes), seconds_each=4e-7 * len(elements))
    if not magnetic:
        out *= -1j * k * ETA
    probes_in_soil, elements_in_soil = soils
    if probes_in_soil == elements_in_soil:
        # Within one medium, the integrals leave out the direct wave and the electrostatic image.
        k2 = soil.wavenumber(k)
        mirror = plain_mirror(sommerfeld.image_weight(k, k2, probes_in_soil))
        out += radiated(elements, probes, k, magnetic, mirror, k2 if probes_in_soil else k)
    return out[:, 0]
