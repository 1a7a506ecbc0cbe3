"""The model that the second solve takes: the same antenna, without NEC-2's approximations."""

from dataclasses import replace

import numpy as np

from boresight.constants import Array
from boresight.geometry.structure import Segments, Structure
from boresight.model.checks import too_low_for_ground
from boresight.model.ground import GroundKind
from boresight.model.places import SegmentEnd
from boresight.model.run import Run, Setup
from boresight.model.sources import SourceKind
from boresight.model.unverifiable import on_screen_hub

_RADIAL_SEGMENTS = 8  # in each radial of a screen
_MOST_RADIALS = 400  # a screen with more is not drawn as wires


def run_for_second_solve(run: Run) -> Run:
    """Return the run as the Galerkin solver should check it.

    Stepped tubing is as drawn, GN's screen becomes buried wires, each EX 5 source becomes a voltage
    at the end of its segment, and MININEC ground becomes real soil if `needs_real_soil`.
    """
    run = run.as_drawn().bare()
    # Results list the EX 5 sources last.
    sources = [source for source in run.sources if source.kind != SourceKind.SLOPE]
    sources += [
        replace(source, kind=SourceKind.VOLTAGE, at=SegmentEnd(source.segment, 0))
        for source in run.sources
        if source.kind == SourceKind.SLOPE
    ]
    setup = replace(run.setup, stored=None)
    if setup.ground.screen and setup.ground.screen.radials <= _MOST_RADIALS:
        setup = _with_radials(setup)
    if needs_real_soil(setup):
        setup = over_real_soil(setup)
    return replace(run, setup=setup, sources=tuple(sources))


def needs_real_soil(setup: Setup) -> bool:
    """Return whether low wires stand over MININEC ground, and none is earthed to it.

    Both solvers take the currents over that ground as over a perfect one, so they would agree.
    """
    return (
        setup.ground.kind == GroundKind.MININEC
        and bool(too_low_for_ground(setup).any())
        and not setup.stranded_ends.any()
    )


def over_real_soil(setup: Setup) -> Setup:
    """Return the setup with its soil taken by Sommerfeld's integrals."""
    return replace(setup, ground=replace(setup.ground, kind=GroundKind.SOMMERFELD), stored=None)


def _with_radials(setup: Setup) -> Setup:
    """Draw GN's screen as shallow buried wires, joined to whatever is earthed at its hub."""
    screen, structure = setup.ground.screen, setup.structure
    assert screen
    # Shallow, since the wire down to the hub adds inductance; but clear of the surface.
    depth = max(setup.wavelength / 5000, 4 * screen.wire_radius, screen.radius / 2000)
    hub = np.array([0, 0, -depth])
    line = int(structure.segments.line.max(initial=0))

    def wire(start: Array, end: Array, count: int) -> Segments:
        return Segments.along(
            np.linspace(start, end, count + 1), screen.wire_radius, tag=0, line=line
        )

    wires = [structure.segments]
    for angle in np.linspace(0, 2 * np.pi, screen.radials, endpoint=False):
        rim = hub + screen.radius * np.array([np.cos(angle), np.sin(angle), 0])
        wires.append(wire(hub, rim, _RADIAL_SEGMENTS))
    if setup.earthed and (earthed := on_screen_hub(setup)).any():
        wires.append(wire(hub, structure.segments.ends[earthed][0], 1))
    drawn = Structure(Segments.joined(wires), structure.patches, structure.joints)
    return replace(setup, structure=drawn, ground=replace(setup.ground, screen=None))
