"""Checks of the features that only NEC-2's method takes, so that no second solve can confirm them.

These are surface patches, and wires that end on real ground.
"""

import math
from collections.abc import Iterator

import numpy as np

from boresight.constants import Array
from boresight.geometry.checks import Finding
from boresight.geometry.junctions import JOIN_TOLERANCE
from boresight.geometry.structure import NORMAL, Patches
from boresight.model.run import Run, Setup
from boresight.problems import Problem, ProblemKind
from boresight.solver_names import GALERKIN

_MOST_SAMPLED_PATCHES = 200
_LEAST_ENCLOSED = 0.2  # for `_enclosed_shares`, which is ideally 1/2 on a closed surface
# Patches at the edges of a coarse box see too little of it, so this share may seem exposed.
_MOST_EXPOSED_SHARE = 0.3

# GN's screen is to be trusted only with at least this many radials, this many wavelengths long.
_DENSE_SCREEN = 60
_WIDE_SCREEN = 0.2


def on_screen_hub(setup: Setup) -> Array:
    """Return which segment ends (n, 2) stand where the radials of GN's screen meet."""
    segments = setup.structure.segments
    from_z_axis = np.hypot(segments.ends[..., 0], segments.ends[..., 1])
    central = from_z_axis <= JOIN_TOLERANCE * segments.length[:, None]
    return setup.stranded_ends & central & (setup.ground.screen is not None)


def why_unverifiable(run: Run) -> str:
    """Say what keeps the Galerkin solver from checking a run, if it is one of the usual things."""
    setup = run.setup
    if len(setup.structure.patches):
        return "no second solver takes surface patches"
    if setup.ground.is_soil and (setup.stranded_ends & ~on_screen_hub(setup)).any():
        return "no second solver takes a wire that ends on real ground"
    return ""


def unverifiable_problems(run: Run, solver: str) -> Iterator[Problem]:
    """Yield warnings about those features, for an answer that had no second solve."""
    if solver != GALERKIN:
        yield from _open_surfaces(run.setup)
        for finding in _earthing_findings(run.setup):
            if len(finding.these):
                yield from finding.problems(run.setup.structure.segments)


def _earthing_findings(setup: Setup) -> Iterator[Finding]:
    """Yield the wires that end on bare soil, and those on too sparse or small a screen."""
    screen, hub = setup.ground.screen, on_screen_hub(setup)
    if not (setup.earthed and setup.ground.is_soil):
        return
    message = (
        "{a} ends on real ground, where NEC-2's impedance is not to be trusted; add buried "
        "radials or a rod, or use perfect (GN 1) or MININEC (GN 3) ground"
    )
    yield Finding(np.flatnonzero((setup.stranded_ends & ~hub).any(axis=1)), message)
    if screen and (
        screen.radials < _DENSE_SCREEN or screen.radius < _WIDE_SCREEN * setup.wavelength
    ):
        message = (
            "{a} stands on GN's screen, which gives a few short radials the impedance of many "
            "long ones; draw the radials, just under GN 2 ground"
        )
        yield Finding(np.flatnonzero(hub.any(axis=1)), message, kind=ProblemKind.RULE_OF_THUMB)


def _open_surfaces(setup: Setup) -> Iterator[Problem]:
    """Yield a warning if the patches do not close a surface, or if they face inwards."""
    patches = setup.structure.patches
    if not len(patches):
        return
    stride = math.ceil(len(patches) / _MOST_SAMPLED_PATCHES)
    sampled = np.arange(0, len(patches), stride)
    enclosed = setup.structure.memo(
        ("enclosure", setup.ground.present),
        lambda: _enclosed_shares(patches, sampled, setup.ground.present),
    )
    exposed = enclosed < _LEAST_ENCLOSED
    if exposed.mean() > _MOST_EXPOSED_SHARE:
        inward = np.median(enclosed[exposed]) < -_LEAST_ENCLOSED
        message = (
            "these patches face inwards, so the answer is wrong; reverse the order of their corners"
            if inward
            else "these patches do not close a surface, which NEC-2's method needs, so the answer "
            "is wrong; close it, or draw a sheet as a grid of wires"
        )
        yield Problem(int(patches.line[sampled[exposed][0]]), message, "warning")


def _enclosed_shares(patches: Patches, sampled: Array, mirrored: bool) -> Array:
    """Return the share of all directions that the other patches fill, from each sampled one.

    It is the sum of A n . r / (4 pi |r|^3), for a patch of area A and normal n at the offset r. On
    a closed surface that faces outwards it is 1/2, on a flat sheet 0, and on a surface that faces
    inwards -1/2. If `mirrored`, the patches' images in the ground count too.
    """
    centres, area_vectors = patches.centre, patches.axes[:, NORMAL] * patches.area[:, None]
    if mirrored:
        centres, area_vectors = (
            np.concatenate([v, v * [1, 1, -1]]) for v in (centres, area_vectors)
        )
    shares = np.empty(len(sampled))
    for i, centre in enumerate(patches.centre[sampled]):
        offsets = centres - centre
        cubed = np.maximum(np.linalg.norm(offsets, axis=1) ** 3, 1e-300)
        shares[i] = (np.einsum("ij,ij->i", offsets, area_vectors) / cubed).sum() / (4 * np.pi)
    return shares
