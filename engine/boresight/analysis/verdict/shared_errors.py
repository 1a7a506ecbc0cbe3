"""Errors that both solvers make alike, which a second solve therefore cannot reveal.

Each is recognised from the geometry, and is reported only if the solved currents show that it
matters.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from boresight.geometry.checks import near_pairs
from boresight.model.checks import too_low_for_ground
from boresight.model.ground import GroundKind
from boresight.problems import Problem, ProblemKind, Refusal
from boresight.results import RunResult

_LONG_SOURCE = 0.1  # wavelengths
_UNEVEN_CURRENT = 0.15  # from end to end of a fed segment, as a share of that at its centre
# Two close wires draw a warning if the impedance of the line that they make is off by this share,
# where that line has half of the integral of the squared current; or in proportion.
_LINE_ERROR = 0.05
_LOW_SHARE = 0.4  # of the integral of the squared current, that may be in wires that are too low


def shared_errors(result: RunResult) -> list[Problem]:
    """Return a warning for each such error that matters in this result."""
    if not len(result.currents_a):
        return []
    found = [*_long_sources(result), *_low_wires_on_mininec_ground(result)]
    with suppress(Refusal):  # the model checks say that it is too crowded to search
        found += _close_wires(result)
    return found


def _warning(line: int, message: str, *segments: int) -> Problem:
    return Problem(line, message, "warning", segments, ProblemKind.VERDICT)


def _long_sources(result: RunResult) -> Iterator[Problem]:
    """Warn of a source on a segment so long that the current changes much along it."""
    setup, segments = result.run.setup, result.run.setup.structure.segments
    for source in result.run.sources:
        segment = source.segment
        wavelengths = segments.length[segment] / setup.wavelength
        change = abs(result.distribution.segment_slopes[segment]) * segments.length[segment]
        uneven = change > _UNEVEN_CURRENT * abs(result.currents_a[segment])
        if source.at is None and wavelengths > _LONG_SOURCE and uneven:
            message = (
                f"the source is at the middle of {segments.name(segment)}, which is "
                f"{wavelengths:.2f} wavelength long, and the impedance changes along it; use more "
                "segments, so as to feed the wire just where you mean to"
            )
            yield _warning(source.line, message, segment)
            return


def _low_wires_on_mininec_ground(result: RunResult) -> Iterator[Problem]:
    """Warn if much of an earthed antenna's current is in wires too low for MININEC ground.

    With no wire earthed, the second solve measures this error over the real soil instead.
    """
    setup, segments = result.run.setup, result.run.setup.structure.segments
    if setup.ground.kind != GroundKind.MININEC or not setup.stranded_ends.any():
        return
    squared_current = abs(result.currents_a) ** 2 * segments.length
    in_low_wires = squared_current * too_low_for_ground(setup)
    if in_low_wires.sum() > _LOW_SHARE * squared_current.sum():
        worst = int(in_low_wires.argmax())
        message = (
            f"{segments.name(worst)} is too low for MININEC ground, which leaves the soil's loss "
            "out of the gain and the impedance; use GN 2, with rods or radials"
        )
        yield _warning(int(segments.line[worst]), message, worst)


def _close_wires(result: RunResult) -> Iterator[Problem]:
    """Warn of two parallel wires so close that their currents crowd to the facing sides.

    No thin-wire method sees this proximity effect. With radii a and b, and axes s apart, the line's
    impedance goes as acosh((s^2 - a^2 - b^2) / (2 a b)), where the solvers have ln(s^2 / (a b)).
    """
    segments, currents = result.run.setup.structure.segments, result.currents_a
    a, b, spacing = near_pairs(segments, segments.length / 2 + 2 * segments.radius)
    cosine = np.einsum("ij,ij->i", segments.direction[a], segments.direction[b])
    along = np.einsum("ij,ij->i", segments.centre[b] - segments.centre[a], segments.direction[a])
    overlap = (segments.length[a] + segments.length[b]) / 2 - abs(along)
    overlap = np.clip(overlap, 0, np.minimum(segments.length[a], segments.length[b]))
    radius_a, radius_b = segments.radius[a], segments.radius[b]
    # A pair makes a line if it is parallel, side by side, and close but not touching.
    is_line = (abs(cosine) > 0.999) & (overlap > 0) & (spacing > radius_a + radius_b)
    is_line &= spacing < 2.5 * (radius_a + radius_b)
    a, b, spacing, radius_a, radius_b = (x[is_line] for x in (a, b, spacing, radius_a, radius_b))
    exact = np.arccosh((spacing**2 - radius_a**2 - radius_b**2) / (2 * radius_a * radius_b))
    error = np.log(spacing**2 / (radius_a * radius_b)) / np.maximum(exact, 1e-3) - 1
    # This is |I|^2 where the two currents are equal and opposite, as a line's are.
    opposed = -(currents[a] * currents[b].conj()).real * np.sign(cosine[is_line])
    # The error counts by the share of the antenna's current that flows in that line.
    weighted_errors = 2 * np.maximum(opposed, 0) * overlap[is_line] * error
    if weighted_errors.sum() > 0.5 * _LINE_ERROR * abs(currents) ** 2 @ segments.length:
        worst = int(weighted_errors.argmax())
        one, other = int(a[worst]), int(b[worst])
        message = (
            f"{segments.name(one)} is so close to {segments.name(other)} that the line they make "
            f"comes out {error[worst]:.0%} too high in impedance, by either method; use a TL card "
            "for it, or thinner wires"
        )
        yield _warning(int(segments.line[one]), message, one, other)
