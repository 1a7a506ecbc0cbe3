"""The features of a geometry on which NEC-2's method is known to err, ranked.

A score of 1 is about enough to put an answer off. Each is weighted by the current that flows
there, so that a flaw on an idle wire is not blamed. The numbers in the scores are rules of thumb.
They decide only which flaw is named, once an answer is known to be off.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import near_pairs
from boresight.geometry.junctions import ends_that_meet
from boresight.problems import Refusal
from boresight.results import RunResult

_DEFAULT_SCORE = 0.4  # a flaw must score more than this to be blamed in place of coarse segments


@dataclass(frozen=True)
class Suspect:
    """A flaw in the geometry that may explain a wrong answer."""

    score: float
    segments: tuple[int, ...]  # the first is the one to blame
    reason: str
    remedy: str = ""  # other than the Galerkin solver


def likeliest_suspect(result: RunResult) -> Suspect:
    """Return the flaw with the highest score, or coarse segments if none stands out."""
    weights = abs(result.currents_a) / abs(result.currents_a).max()
    reason = "the answer is sensitive to how the wires are segmented"
    suspects = [Suspect(_DEFAULT_SCORE, (int(weights.argmax()),), reason, "use more segments")]
    suspects += (*_in_segments(result, weights), *_at_joints(result, weights))
    with suppress(Refusal):  # too crowded to search
        suspects += _between_wires(result, weights)
    return max(suspects, key=lambda suspect: suspect.score)


def _worst(
    result: RunResult, scores: Array, pairs: tuple[Array, Array], reason: str, remedy: str = ""
) -> Iterator[Suspect]:
    """Yield the suspect with the highest of `scores`, or nothing if there are none.

    `pairs` holds the indices of the two segments for each score, which are the same for a flaw in
    one segment. `reason` has {a} and {b} for their names.
    """
    if len(scores):
        name = result.run.setup.structure.segments.name
        a, b = (int(side[scores.argmax()]) for side in pairs)
        text = reason.format(a=name(a), b=name(b))
        yield Suspect(float(scores.max()), tuple(dict.fromkeys((a, b))), text, remedy)


def _in_segments(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst segment of each kind: too long, too thick, too short, or too low.

    `weights` (segments,) is each one's current over the largest, here and below.
    """
    setup = result.run.setup
    segments = setup.structure.segments
    wavelengths = segments.length / setup.wavelength
    indices = np.arange(len(segments))
    each = (indices, indices)

    too_long = (wavelengths / 0.12) ** 2
    reason = "{a} is too long for the wavelength"
    yield from _worst(result, weights * too_long, each, reason, "use more segments")

    least_radii = 1 if setup.extended_kernel else 3  # in the length of a segment
    too_thick = least_radii * segments.radius / segments.length
    reason = "{a} is too short for its radius"
    yield from _worst(result, weights * too_thick, each, reason, "use fewer segments")

    too_short = np.minimum(1e-3 / wavelengths, 2)
    reason = "{a} is so small a part of a wavelength that NEC-2's method loses accuracy"
    yield from _worst(result, weights * too_short, each, reason)

    if setup.ground.present:
        height = np.maximum(segments.centre[:, 2], segments.radius)
        is_level = abs(segments.direction[:, 2]) < 0.7  # within about 45 degrees
        too_low = np.minimum(segments.length / height / 10, 4) * is_level
        reason = "{a} is far nearer to the ground than it is long"
        yield from _worst(result, np.sqrt(weights) * too_low, each, reason)
    else:
        is_earthed = setup.earthed_ends.any(axis=1)
        reason = "{a} is earthed by GE 1, but there is no ground"
        yield from _worst(result, 10 * weights * is_earthed, each, reason)


def _at_joints(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst joint of each kind: a step in radius or length, or a sharp or fed bend."""
    structure = result.run.setup.structure
    segments = structure.segments
    # Each joint comes twice, once each way round. An end is numbered 2 * segment + (0 or 1).
    end_a, end_b = ends_that_meet(structure.nodes)
    a, b = end_a // 2, end_b // 2
    weight = np.maximum(weights[a], weights[b])

    radius_steps = weight * np.maximum(np.log(segments.radius[a] / segments.radius[b]), 0)
    if radius_steps.any():
        # The errors of small steps add up along an element, so the largest is given their total.
        total = min(3 * float(radius_steps.sum()), 4.0)
        reason = "the radius steps from {a} to {b}"
        yield from _worst(result, radius_steps * total / radius_steps.max(), (a, b), reason)

    is_fed = np.isin(a, result.run.ports)
    unequal = abs(np.log(segments.length[a] / segments.length[b]))
    reason = "{a}, which is fed, differs in length from {b} beside it"
    yield from _worst(result, 2.5 * unequal * is_fed, (a, b), reason, "make their lengths alike")
    reason = "{a} differs greatly in length from {b}, which it joins"
    yield from _worst(result, 0.4 * unequal * weight, (a, b), reason, "make their lengths alike")

    # From each end, the unit vector into its segment. Along a straight wire, the cosine is -1.
    from_end = (segments.direction[:, None] * np.array([1, -1])[:, None]).reshape(-1, 3)
    cosine = np.einsum("ij,ij->i", from_end[end_a], from_end[end_b])
    radians = np.arccos(np.clip(cosine, -1, 1))
    sharpness = 0.5 / np.maximum(radians, 0.1)
    yield from _worst(result, sharpness * weight, (a, b), "{a} meets {b} at a sharp angle")
    is_bent = cosine > -0.7  # by more than about 45 degrees
    reason = "{a}, which is fed, ends at a bend or a junction"
    yield from _worst(result, 0.7 * is_fed * is_bent, (a, b), reason)


def _between_wires(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst pair of close, parallel segments whose ends are not in line."""
    structure = result.run.setup.structure
    segments, nodes = structure.segments, structure.nodes
    a, b, distance = near_pairs(segments, 0.75 * segments.length)
    unjoined = ~(nodes[a, :, None] == nodes[b, None, :]).any(axis=(1, 2))
    parallel = abs(np.einsum("ij,ij->i", segments.direction[a], segments.direction[b])) > 0.9
    longer = np.maximum(segments.length[a], segments.length[b])
    scores = np.minimum(longer / np.maximum(distance, 1e-30) / 4, 3) * unjoined * parallel
    # Segments that lie side by side, end for end, make equal errors that cancel. Their centres are
    # then no further apart than their axes, and a segment that has such a partner is not blamed.
    stagger = np.linalg.norm(segments.centre[a] - segments.centre[b], axis=1) - distance
    scores *= np.where(stagger > 0.05 * longer, 1.0, 0.0) * np.maximum(weights[a], weights[b])
    has_partner_in_line = np.isin(a, a[unjoined & parallel & (stagger < 0.02 * longer)])
    reason = "{a} runs close beside {b}, and their ends are not in line"
    yield from _worst(
        result, scores * ~has_partner_in_line, (a, b), reason, "line up their segments"
    )
