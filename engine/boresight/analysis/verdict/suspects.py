"""The features of a geometry on which NEC-2's method is known to err, ranked.

A score of 1 is about enough to put an answer off. Each is weighted by the current that flows
there, so that a flaw on an idle wire is not blamed.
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
    found = [Suspect(0.4, (int(weights.argmax()),), reason, "use more segments")]
    found += (*_in_segments(result, weights), *_at_joints(result, weights))
    with suppress(Refusal):  # too crowded to search
        found += _between_wires(result, weights)
    return max(found, key=lambda suspect: suspect.score)


def _worst(
    result: RunResult, scores: Array, pairs: tuple[Array, Array], reason: str, remedy: str = ""
) -> Iterator[Suspect]:
    """Yield the pair of the highest score. `reason` has {a} and {b} for its two segments."""
    if len(scores):
        name = result.run.setup.structure.segments.name
        a, b = (int(side[scores.argmax()]) for side in pairs)
        text = reason.format(a=name(a), b=name(b))
        yield Suspect(float(scores.max()), tuple(dict.fromkeys((a, b))), text, remedy)


def _in_segments(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst segment of each kind: too long, too thick, too short, or too low.

    `weights` (segments,) is each one's current over the largest, here and below.
    """
    setup, segments = result.run.setup, result.run.setup.structure.segments
    size, each = segments.length / setup.wavelength, (np.arange(len(segments)),) * 2
    reason = "{a} is too long for the wavelength"
    yield from _worst(result, weights * (size / 0.12) ** 2, each, reason, "use more segments")
    stubby = (1 if setup.extended_kernel else 3) * segments.radius / segments.length
    reason = "{a} is too short for its radius"
    yield from _worst(result, weights * stubby, each, reason, "use fewer segments")
    reason = "{a} is so small a part of a wavelength that NEC-2's method loses accuracy"
    yield from _worst(result, weights * np.minimum(1e-3 / size, 2), each, reason)
    if setup.ground.present:
        height = np.maximum(segments.centre[:, 2], segments.radius)
        low = np.minimum(segments.length / height / 10, 4) * (abs(segments.direction[:, 2]) < 0.7)
        reason = "{a} is far nearer to the ground than it is long"
        yield from _worst(result, np.sqrt(weights) * low, each, reason)
    else:
        reason = "{a} is earthed by GE 1, but there is no ground"
        yield from _worst(result, 10 * weights * setup.earthed_ends.any(axis=1), each, reason)


def _at_joints(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst joint of each kind: a step in radius or length, or a sharp or fed bend."""
    structure = result.run.setup.structure
    segments, (one, other) = structure.segments, ends_that_meet(structure.nodes)
    a, b = one // 2, other // 2
    weight = np.maximum(weights[a], weights[b])
    steps = weight * np.maximum(np.log(segments.radius[a] / segments.radius[b]), 0)
    if steps.any():  # the errors of small steps add up along an element
        total = min(3 * float(steps.sum()), 4.0)
        reason = "the radius steps from {a} to {b}"
        yield from _worst(result, steps * total / steps.max(), (a, b), reason)
    at_gap = np.isin(a, result.run.ports)
    unequal = abs(np.log(segments.length[a] / segments.length[b]))
    reason = "{a}, which is fed, differs in length from {b} beside it"
    yield from _worst(result, 2.5 * unequal * at_gap, (a, b), reason, "make their lengths alike")
    reason = "{a} differs greatly in length from {b}, which it joins"
    yield from _worst(result, 0.4 * unequal * weight, (a, b), reason, "make their lengths alike")
    outward = (segments.direction[:, None] * np.array([1, -1])[:, None]).reshape(-1, 3)
    cosine = np.einsum("ij,ij->i", outward[one], outward[other])
    sharp = 0.5 / np.maximum(np.arccos(np.clip(cosine, -1, 1)), 0.1)
    yield from _worst(result, sharp * weight, (a, b), "{a} meets {b} at a sharp angle")
    reason = "{a}, which is fed, ends at a bend or a junction"
    yield from _worst(result, 0.7 * at_gap * (cosine > -0.7), (a, b), reason)


def _between_wires(result: RunResult, weights: Array) -> Iterator[Suspect]:
    """Yield the worst pair of close, parallel segments whose ends are not in line."""
    structure = result.run.setup.structure
    segments, nodes = structure.segments, structure.nodes
    a, b, distance = near_pairs(segments, 0.75 * segments.length)
    apart = ~(nodes[a, :, None] == nodes[b, None, :]).any(axis=(1, 2))
    alongside = abs(np.einsum("ij,ij->i", segments.direction[a], segments.direction[b])) > 0.9
    longer = np.maximum(segments.length[a], segments.length[b])
    scores = np.minimum(longer / np.maximum(distance, 1e-30) / 4, 3) * apart * alongside
    # Segments that lie side by side, end for end, make equal errors that cancel.
    offset = np.linalg.norm(segments.centre[a] - segments.centre[b], axis=1) - distance
    scores *= np.where(offset > 0.05 * longer, 1.0, 0.0) * np.maximum(weights[a], weights[b])
    in_line = np.isin(a, a[apart & alongside & (offset < 0.02 * longer)])
    reason = "{a} runs close beside {b}, and their ends are not in line"
    yield from _worst(result, scores * ~in_line, (a, b), reason, "line up their segments")
