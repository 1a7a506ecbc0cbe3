"""Leeson's correction: a uniform element in place of one of stepped tubing.

NEC-2's method errs where the radius steps. The substitute has the length and radius that give
the same reactance near resonance: D. B. Leeson, Physical Design of Yagi Antennas (1992),
chapter 8. Elements qualify by the rules that EZNEC follows.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from boresight.constants import Array
from boresight.geometry.junctions import ends_that_meet
from boresight.geometry.structure import Segments, Structure
from boresight.model.places import Gap, position, segment_of

_NEAR_RESONANCE = 0.15  # the share by which a half element may differ from a quarter wave
_ALIKE = 2e-3  # the share by which dimensions that are meant to be equal may differ
_STRAIGHT = 0.99999  # the least cosine between an element's segments


def uniform_half(lengths: Array, radii: Array) -> tuple[float, float]:
    """Return the length and the radius, in metres, of the uniform substitute for a half element.

    `lengths` and `radii` (sections,) are those of its tubes, from the centre outwards. The half
    element has the length l, and its mean radius a is given by ln a = sum(l_n ln a_n) / l. With x
    the distance from the centre, p = pi x / l, and S[f] the sum over the tubes of ln(a_n / a) times
    the change in f along each,

        K  = 120 (ln(2 l / a) - 1)                  the mean characteristic impedance
        M  = -21.13 - 60 S[cos p]
        X  = (42.545 - 60 S[sin p]) (1 - M / K)     the reactance where l is a quarter wave
        Z  = K - 2 M - (1 - M / K) (56.93 + 120 S[x cos p] / l)
             - (X / K) (76.39 + 120 S[x sin p] / l)         the slope of that reactance
        q  = 1 - 2 (X - 42.545 (1 + 21.13 / K)) / (pi Z)
        K' = q Z + 14.67 + 4253 / K + 68673 / K^2

    All but q are in ohms. The substitute has the length l' = l / q, and the radius

        a' = 2 l' exp(-K' / 120 - 1)
    """
    length = float(lengths.sum())
    mean_radius = math.exp(lengths @ np.log(radii) / length)
    weights = np.log(radii / mean_radius)
    x = np.concatenate([[0.0], np.cumsum(lengths)])
    cosine, sine = np.cos(np.pi * x / length), np.sin(np.pi * x / length)

    def over_tubes(values: Array) -> float:
        """Return S[f], given the values of f at the ends of the tubes."""
        return float(weights @ np.diff(values))

    k = 120 * (math.log(2 * length / mean_radius) - 1)
    m = -21.13 - 60 * over_tubes(cosine)
    reactance = (42.545 - 60 * over_tubes(sine)) * (1 - m / k)
    slope = k - 2 * m - (1 - m / k) * (56.93 + 120 / length * over_tubes(x * cosine))
    slope -= reactance / k * (76.39 + 120 / length * over_tubes(x * sine))
    q = 1 - 2 * (reactance - 42.545 * (1 + 21.13 / k)) / (math.pi * slope)
    uniform_k = q * slope + 14.67 + 4253 / k + 68673 / k**2
    return length / q, 2 * length / q * math.exp(-uniform_k / 120 - 1)


@dataclass(frozen=True, eq=False)
class Element:
    """A straight element of stepped tubing, and its uniform substitute. Sizes are in metres."""

    segments: Array  # indices into the structure
    centre: Array  # (3,): its middle, or its base if it is earthed
    earthed: bool
    half_length: float  # from the centre to a tip
    uniform_half_length: float
    uniform_radius: float

    def near_resonance(self, wavelength: float) -> bool:
        """Return whether the half element is near enough to a quarter wave to be replaced."""
        return abs(self.half_length / (wavelength / 4) - 1) <= _NEAR_RESONANCE


def _other_end(end: int) -> int:
    """Return the opposite end of the same segment, where ends are numbered 2 * segment + end."""
    return end ^ 1


def _chains(structure: Structure, earthed_ends: Array) -> Iterator[list[int]]:
    """Yield each unbranched chain of segments from a free tip to another, or to the ground.

    A chain lists the end by which it enters each segment, numbered 2 * segment + end.
    """
    one, other = ends_that_meet(np.where(earthed_ends, -1, structure.nodes))
    neighbour_count = np.bincount(one, minlength=earthed_ends.size)
    neighbour = dict(zip(one.tolist(), other.tolist(), strict=True))
    is_tip = (structure.free_ends & ~earthed_ends).ravel()
    for tip in np.flatnonzero(is_tip).tolist():
        chain, last = [tip], _other_end(tip)
        while neighbour_count[last] == 1:
            chain.append(neighbour[last])
            last = _other_end(chain[-1])
        # A chain between two tips is found from both, and is yielded from the lower one.
        if earthed_ends.flat[last] or (is_tip[last] and last > tip):
            yield chain


def _element(segments: Segments, chain: Array, earthed: bool) -> Element | None:
    """Return the chain as an element if it is stepped, straight, and symmetrical or earthed."""
    indices, entry_ends = np.divmod(chain, 2)
    lengths, radii = segments.length[indices], segments.radius[indices]
    steps = np.flatnonzero(abs(np.diff(np.log(radii))) > 1e-6) + 1
    directions = segments.direction[indices] * np.where(entry_ends == 0, 1, -1)[:, None]
    if not len(steps) or (directions @ directions[0]).min() < _STRAIGHT:
        return None
    # From here on, there is one length and one radius for each tube, from the tip inwards.
    starts = np.concatenate([[0], steps])
    sections, radii = np.add.reduceat(lengths, starts), radii[starts]
    tip, far_end = segments.ends.reshape(-1, 3)[[chain[0], _other_end(chain[-1])]]
    if not earthed:
        tolerance = _ALIKE * sections.sum() / 2
        mirrored_lengths = np.allclose(sections, sections[::-1], rtol=0, atol=tolerance)
        if not (mirrored_lengths and np.allclose(radii, radii[::-1], rtol=_ALIKE, atol=0)):
            return None
        # Only the first half is kept, which ends part of the way along the middle tube.
        middle = len(sections) // 2
        sections = np.append(sections[:middle], sections.sum() / 2 - sections[:middle].sum())
        radii = radii[: middle + 1]
    if sections.sum() < 10 * radii.max():  # too stout for the equations
        return None
    centre = far_end if earthed else (tip + far_end) / 2
    uniform = uniform_half(sections[::-1], radii[::-1])
    return Element(indices, centre, earthed, float(sections.sum()), *uniform)


def _only_at_centre(element: Element, segments: Segments, gaps: Sequence[Gap]) -> bool:
    """Return whether each gap in the element is at its centre, or on a segment there."""
    indices = set(element.segments.tolist())
    for gap in gaps:
        if segment_of(gap) not in indices:
            continue
        reach = segments.length[gap] / 2 if isinstance(gap, int) else 0.0
        distance = np.linalg.norm(np.array(position(gap, segments)) - element.centre)
        if distance > reach + _ALIKE * element.half_length:
            return False
    return True


@dataclass(frozen=True, eq=False)
class Correction:
    """The elements of a structure that are replaced at the frequencies where they resonate."""

    drawn: Structure
    elements: tuple[Element, ...]
    # The corrected structure for each set of elements that has been replaced so far.
    _structures: dict[tuple[Element, ...], Structure] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, drawn: Structure, earthed_ends: Array, gaps: Sequence[Gap]) -> "Correction":
        """Find the elements of a structure that qualify.

        `earthed_ends` is (segments, 2), and `gaps` has the places of all sources, lumped loads and
        networks.
        """
        segments = drawn.segments
        elements = []
        for chain in _chains(drawn, earthed_ends):
            earthed = bool(earthed_ends.flat[_other_end(chain[-1])])
            element = _element(segments, np.array(chain), earthed)
            if element and _only_at_centre(element, segments, gaps):
                elements.append(element)
        return cls(drawn, tuple(elements))

    def replaced(self, wavelength: float) -> tuple[Element, ...]:
        """Return the elements that are replaced at this wavelength, in metres."""
        return tuple(element for element in self.elements if element.near_resonance(wavelength))

    def is_source_of(self, structure: Structure) -> bool:
        """Return whether a structure is the drawn one or a corrected one, and not a finer copy."""
        return structure is self.drawn or structure in self._structures.values()

    def structure(self, wavelength: float) -> Structure:
        """Return the structure to solve. Each substitute keeps its segments, stretched alike."""
        replaced = self.replaced(wavelength)
        if not replaced:
            return self.drawn
        if replaced not in self._structures:
            old = self.drawn.segments
            ends, radius = old.ends.copy(), old.radius.copy()
            for element in replaced:
                indices = element.segments
                stretch = element.uniform_half_length / element.half_length
                ends[indices] = element.centre + (ends[indices] - element.centre) * stretch
                radius[indices] = element.uniform_radius
            segments = replace(old, start=ends[:, 0].copy(), end=ends[:, 1].copy(), radius=radius)
            self._structures.setdefault(replaced, replace(self.drawn, segments=segments))
        return self._structures[replaced]
