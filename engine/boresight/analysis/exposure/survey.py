"""Mapping a plane, and finding how far out in it each limit is passed.

A "place" is a pair of coordinates in the plane, and a "point" has x, y and z. Both are in metres.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from boresight import progress
from boresight.analysis.exposure.conditions import Site, Transmission
from boresight.analysis.exposure.limits import Limit, Population, limits_at
from boresight.analysis.figures import beam
from boresight.constants import Array
from boresight.deck.units import METRE, LengthUnit
from boresight.model.run import Run
from boresight.problems import fault

PlaneName = Literal["xy", "xz", "yz"]
PLANES: tuple[PlaneName, ...] = ("xy", "xz", "yz")
HEAD_HEIGHT = 2.0  # metres
_SIX_FEET = 1.8288  # the same, for those who work in feet

# For models of up to so many current elements: the points along a side of the map, and along a side
# of the square that is searched for the zones.
_GRIDS = {120: (81, 41), 400: (61, 31), math.inf: (41, 25)}
_MOST_WIRE_POINTS = 600
# If the field is below this share of its limit all round the edge of the search, no zone lies
# beyond.
_WELL_BELOW = 0.6
_MOST_WIDENINGS = 6  # each doubles the width of the search
_REFINING_ROUNDS = 3
_PLACES_REFINED = 6  # in one round, for each limit and each reason to look more closely
_PAIRS_AT_ONCE = 10**6  # of a place and a segment, which bounds the memory for their distances
# The 7 by 7 offsets (49, 2) round a place, in units of its spacing, which they divide by three.
_REFINING_GRID = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class Plane:
    """A plane along two of the axes."""

    name: PlaneName = "xy"  # "xy" is level, and "xz" and "yz" are upright
    at_m: float = HEAD_HEIGHT  # its place on the third axis: for "xy", its height

    def __post_init__(self) -> None:
        if self.name not in PLANES or not abs(self.at_m) <= 1e6:
            raise fault(0, "a plane is xy, xz or yz, within 1,000 km of the origin")

    @classmethod
    def usual(cls, name: PlaneName, run: Run, unit: LengthUnit = METRE) -> Self:
        """Return the level plane at head height, or an upright one through the first feed.

        With no ground there is nothing to stand on, so the level one goes through the feed too.
        """
        if not run.sources or (name == "xy" and run.setup.ground.present):
            return cls(name, _SIX_FEET if unit.name in ("ft", "in") else HEAD_HEIGHT)
        feed = run.setup.structure.segments.centre[run.sources[0].segment]
        return cls(name, round(float(feed[cls(name).across]), 6) + 0.0)

    @property
    def axes(self) -> list[int]:
        """The indices of the two coordinates that vary in it."""
        return ["xyz".index(letter) for letter in self.name]

    @property
    def across(self) -> int:
        """The index of the coordinate that is the same all over it."""
        return 3 - sum(self.axes)  # since the three indices add up to 3

    def points(self, places: Array) -> Array:
        """Return x, y and z (n, 3) in metres, for places (n, 2) in the plane's own coordinates."""
        return np.insert(places, self.across, self.at_m, axis=1)


@dataclass(frozen=True)
class Zone:
    """Where one limit is passed in a plane. Both distances are 0 if it is met everywhere there."""

    limit: Limit  # the greatest fields that one population is allowed
    radius_m: float  # it is met beyond this, measured in the plane from `Exposure.centre_m`
    from_wires_m: float  # it is also met wherever the nearest wire is further off than this
    highest_share: float  # the greatest exposure found, as a share of the limit's power density


@dataclass(frozen=True, eq=False)
class Exposure:
    """A map of the fields in a plane, and how far out in that plane each limit is passed."""

    site: Site  # the antenna's currents and its ground
    transmission: Transmission  # the power, and the share of the time for which it is sent
    plane: Plane  # that was mapped
    centre_m: tuple[float, float]  # the point of the plane that is nearest to the first feed
    first_m: Array  # (n,): the map's coordinates along the plane's first axis
    second_m: Array  # (m,): the same along its second axis
    electric_v_per_m: Array  # (n, m), RMS at the average power
    magnetic_a_per_m: Array  # (n, m), likewise
    zones: tuple[Zone, ...]  # none at a frequency that has no limits

    def share_of(self, limit: Limit) -> Array:
        """Return the exposure (n, m) as a share of a limit, so that the limit is passed above 1.

        It is the square of E over its limit, or of H over its limit, whichever is greater.
        """
        return _field_ratio(limit, self.electric_v_per_m, self.magnetic_a_per_m) ** 2


def _field_ratio(limit: Limit, electric: Array, magnetic: Array) -> Array:
    """Return the greater of E over its limit and H over its limit, at each place."""
    return np.maximum(electric / limit.electric_v_per_m, magnetic / limit.magnetic_a_per_m)


class _Grid(NamedTuple):
    first: Array  # (n,): the coordinates along the plane's first axis
    second: Array  # (n,): those along its second
    places: Array  # (n * n, 2): every pair of the two, with the second changing fastest


class _Survey:
    """All the places in a plane at which the field has been found."""

    def __init__(self, site: Site, plane: Plane, watts: float) -> None:
        self._site, self._plane, self._watts = site, plane, watts
        run = site.result.run
        self._structure = run.setup.structure
        # The first feed and the ends of the wires, projected onto the plane.
        self.centre = self._structure.segments.centre[run.sources[0].segment][plane.axes]
        self.outline = self._structure.points[:, plane.axes]
        # The least second coordinate, since an upright plane stops at the ground.
        self.floor = 0.0 if site.ground.present and plane.name != "xy" else -math.inf
        elements = len(site.result.distribution.currents.elements)
        grid = next(sizes for most, sizes in _GRIDS.items() if elements <= most)
        self.map_points, self._search_points = grid
        self.places = np.zeros((0, 2))
        # For each place: the metres to its neighbours, and the RMS fields there.
        self.spacing, self.electric, self.magnetic = np.zeros((3, 0))

    def add(self, places: Array, spacing: Array | float) -> tuple[Array, Array]:
        """Record and return the RMS E and H at places (n, 2) that are `spacing` metres apart."""
        expected = 1.2 * self.map_points**2 + self._search_points**2
        progress.advance("Mapping the near field", min(len(self.places) / expected, 1.0))
        places = np.maximum(places, [-math.inf, self.floor])
        with progress.muted():
            electric, magnetic = self._site.rms_fields(self._plane.points(places), self._watts)
        self.places = np.concatenate([self.places, places])
        self.spacing = np.append(self.spacing, np.broadcast_to(spacing, len(places)))
        self.electric = np.append(self.electric, electric)
        self.magnetic = np.append(self.magnetic, magnetic)
        return electric, magnetic

    def grid(self, centre: Array, half_width: float, count: int) -> _Grid:
        """Return `count` by `count` places on a square, which is cut off at the ground."""
        across, up = centre
        first = across + np.linspace(-half_width, half_width, count)
        low, high = max(up - half_width, self.floor), max(up, self.floor) + half_width
        second = np.linspace(low, high, count)
        places = np.stack(np.meshgrid(first, second, indexing="ij"), -1).reshape(-1, 2)
        return _Grid(first, second, places)

    def radii(self, places: Array) -> Array:
        """Return the metres (n,) from the centre to places (n, 2), measured in the plane."""
        return np.asarray(np.linalg.norm(places - self.centre, axis=1))

    def from_wires(self, places: Array) -> Array:
        """Return the metres (n,) from places (n, 2) to the nearest wire, in three dimensions."""
        segments, points = self._structure.segments, self._plane.points(places)
        nearest = np.full(len(points), math.inf)
        batches = 1 + len(points) * len(segments) // _PAIRS_AT_ONCE
        for rows in np.array_split(np.arange(len(points)), batches):
            offsets = points[rows, None] - segments.start
            along = np.clip((offsets * segments.direction).sum(axis=2), 0, segments.length)
            offsets -= along[..., None] * segments.direction
            nearest[rows] = np.linalg.norm(offsets, axis=2).min(axis=1)
        return nearest

    def search(self, limit: Limit, half_width: float) -> None:
        """Cover a square that is wide enough for the limit to be well met all round its edge."""
        for _ in range(_MOST_WIDENINGS):
            places = self.grid(self.centre, half_width, self._search_points).places
            fields = self.add(places, 2 * half_width / (self._search_points - 1))
            edge = abs(places - self.centre).max(axis=1) > 0.97 * half_width
            if _field_ratio(limit, *fields)[edge].max() < _WELL_BELOW:
                return
            half_width *= 2
        raise fault(0, "the field does not fall below the limit; check the power and the model")

    def look_near_wires(self) -> None:
        """Add places beside the wires, since a zone round a wire can be narrower than the grid."""
        segments, across = self._structure.segments, self._plane.across
        start, end = (ends[:, across] - self._plane.at_m for ends in (segments.start, segments.end))
        # Where each segment is nearest to the plane; the middle, for one that lies along it.
        share = np.divide(start, start - end, out=np.full(len(start), 0.5), where=start != end)
        nearest = segments.start + np.clip(share, 0, 1)[:, None] * (segments.end - segments.start)
        points = np.concatenate([nearest, segments.ends[self._structure.free_ends]])
        to_plane = abs(points[:, across] - self._plane.at_m)
        nearest_first = np.argsort(to_plane, kind="stable")[:_MOST_WIRE_POINTS]
        spacing = float(np.median(segments.length))
        # They are moved a few radii aside, so that none is inside a wire.
        beside = points[nearest_first][:, self._plane.axes] + 4 * float(segments.radius.max())
        self.add(beside, spacing)

    def refine(self, limits: tuple[Limit, ...]) -> None:
        """Look more closely round the outermost places over each limit, and the strongest."""
        indices: list[int] = []
        for limit in limits:
            ratio = _field_ratio(limit, self.electric, self.magnetic)
            over = np.flatnonzero(ratio >= 1)
            radii = self.radii(self.places)
            indices += self._best_separated(over, radii[over])
            indices += self._best_separated(over, self.from_wires(self.places[over]))
            # A far field falls as 1 / r, so this finds the tips of lobes that the grid missed.
            close = np.flatnonzero((ratio > _WELL_BELOW) & (ratio < 1))
            indices += self._best_separated(close, (ratio * radii)[close])
            # So does the field beside a wire, so this finds where a zone along one is widest.
            to_wires = self.from_wires(self.places[close])
            indices += self._best_separated(close, ratio[close] * to_wires)
            indices += self._best_separated(np.arange(len(ratio)), ratio)
        chosen = np.unique(indices)
        spacing = self.spacing[chosen]
        places = self.places[chosen, None] + spacing[:, None, None] * _REFINING_GRID
        self.add(places.reshape(-1, 2), np.repeat(spacing / 3, len(_REFINING_GRID)))
        for place, finer in zip(self.places[chosen], spacing / 3, strict=True):
            self._mark_refined(place, finer)

    def _mark_refined(self, centre: Array, spacing: float) -> None:
        """Give a refining grid's spacing to all the places inside it, round `centre` (2,).

        Grids overlap, so a place can be recorded several times. A copy that kept its coarse spacing
        would use up a round of refining, and would round a distance out too far.
        """
        first, second = (abs(self.places[:, axis] - centre[axis]) for axis in (0, 1))
        inside = np.maximum(first, second) < 2.5 * spacing  # the grid's rim is 3 spacings out
        self.spacing[inside] = np.minimum(self.spacing[inside], spacing)

    def _best_separated(self, indices: Array, scores: Array) -> list[int]:
        """Return the few of `indices` that have the highest `scores`.

        A place is left out if it is within three spacings of a better one.
        """
        # A stable sort breaks ties in the same way on every processor.
        remaining = indices[np.argsort(-scores, kind="stable")]
        best: list[int] = []
        while len(remaining) and len(best) < _PLACES_REFINED:
            best.append(int(remaining[0]))
            distances = np.linalg.norm(self.places[remaining] - self.places[remaining[0]], axis=1)
            remaining = remaining[distances > 3 * self.spacing[remaining[0]]]
        return best

    def zone(self, limit: Limit) -> Zone:
        """Return the zone in which a limit is passed, from the places that have been sampled.

        Its edge lies between the last place over the limit and the next, so the distances are
        rounded outwards by one spacing.
        """
        ratio = _field_ratio(limit, self.electric, self.magnetic)
        over = np.flatnonzero(ratio >= 1)

        def furthest(distances: Array) -> float:
            if not len(over):
                return 0.0
            index = distances.argmax()
            return float(distances[index] + self.spacing[over[index]])

        places = self.places[over]
        return Zone(
            limit,
            radius_m=furthest(self.radii(places)),
            from_wires_m=furthest(self.from_wires(places)),
            highest_share=float(ratio.max() ** 2),
        )


def exposure_of(
    site: Site,
    transmission: Transmission,
    plane: Plane,
    half_width_m: float | None = None,
    zoom: float = 1.0,
) -> Exposure:
    """Map the fields in a plane, by default `zoom` times as far as the wires and zones reach.

    The zones are searched for over the whole plane, whatever part of it the map shows.
    """
    if site.ground.present and plane.name == "xy" and plane.at_m < 0:
        raise fault(0, "the plane is below the ground; give a height of 0 or more")
    if half_width_m is not None and not 1e-6 <= half_width_m <= 1e6:
        raise fault(0, "the map must reach from 1e-6 to 1e6 metres")
    watts = transmission.average_w
    setup = site.result.run.setup
    limits = limits_at(site.result.frequency_mhz)
    survey = _Survey(site, plane, watts)
    antenna_reach = max(float(abs(survey.outline - survey.centre).max()), setup.wavelength / 20)
    if strictest := next(
        (limit for limit in limits if limit.population == Population.PUBLIC), None
    ):
        # In the far field E = sqrt(30 P G) / r.
        gain = 10 ** (beam(site.result).peak_dbi / 10)
        far_field_reach = math.sqrt(30 * watts * gain) / strictest.electric_v_per_m
        survey.search(strictest, 1.2 * antenna_reach + 2 * far_field_reach)
        survey.look_near_wires()
    reach = max([antenna_reach, *(survey.zone(limit).radius_m for limit in limits)])
    plane_to_wires = abs(setup.structure.points[:, plane.across] - plane.at_m).min()
    # An upright map goes down to the ground, since that is where people are.
    centre_first, centre_second = survey.centre
    height = centre_second if survey.floor == 0 else 0.0
    half_width = half_width_m or zoom * max(1.25 * reach, 1.25 * plane_to_wires, height)
    first, second, places = survey.grid(survey.centre, half_width, survey.map_points)
    fields = survey.add(places, first[1] - first[0])
    if limits:
        for _ in range(_REFINING_ROUNDS):
            survey.refine(limits)
    electric, magnetic = (field.reshape(len(first), len(second)) for field in fields)
    zones = tuple(map(survey.zone, limits))
    centre = (centre_first, centre_second)
    return Exposure(site, transmission, plane, centre, first, second, electric, magnetic, zones)
