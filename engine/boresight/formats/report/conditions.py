"""The report's account of what was solved."""

from collections.abc import Iterator

import numpy as np

from boresight.constants import Array
from boresight.formats.report.layout import heading, rows
from boresight.geometry.junctions import ends_that_meet
from boresight.geometry.structure import Patches, Structure
from boresight.model.ground import AIR, Medium
from boresight.model.networks import TransmissionLine
from boresight.model.places import CIRCUIT_TAG, CircuitNode, Place, SegmentEnd, segment_of
from boresight.model.sources import CurrentElement, PlaneWave
from boresight.results import RunResult
from boresight.solver_names import NEC2, SOLVER_TITLES

_INDENT = " " * 36
_END_NAMES = ("START", "END")  # of a segment, by the number of the end


def structure(built: Structure) -> Iterator[str]:
    """Yield the tables of segments and patches, with their positions, sizes and connections."""
    segments, patches = built.segments, built.patches
    yield from heading("STRUCTURE SPECIFICATION")
    yield f"   TOTAL SEGMENTS USED= {len(segments):5d}     TOTAL PATCHES USED= {len(patches):5d}"
    if len(segments):
        yield from _segment_table(built)
    if len(patches):
        yield from _patch_table(patches)


def _segment_table(built: Structure) -> Iterator[str]:
    segments = built.segments
    yield from heading(
        "SEGMENTATION DATA",
        f"{_INDENT}    COORDINATES IN METERS",
        f"{'':25}I+ AND I- INDICATE THE SEGMENTS BEFORE AND AFTER I",
        "",
        "  SEG.   COORDINATES OF SEG. CENTER     SEG.     ORIENTATION ANGLES    WIRE"
        "    CONNECTION DATA   TAG",
        "  NO.       X         Y         Z       LENGTH     ALPHA     BETA      RADIUS"
        "    I-   I    I+    NO.",
    )
    numbers = np.arange(1, len(segments) + 1)
    x, y, z = segments.direction.T
    elevation, azimuth = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    geometry = (*segments.centre.T, segments.length, elevation, azimuth, segments.radius)
    before, after = _neighbours(built).T
    layout = " %5d" + " %9.5f" * 7 + " %5d %4d %4d  %5d"
    yield from rows(layout, numbers, *geometry, before, numbers, after, segments.tag)


def _neighbours(built: Structure) -> Array:
    """Return the number of a segment that joins each segment's start and end, as (segments, 2).

    It counts from 1, and is 0 where none does. It is negative if the two run in opposite senses.
    """
    neighbours = np.zeros(2 * len(built.segments), int)
    end, other_end = ends_that_meet(built.nodes)  # each is 2 * segment + (0 or 1)
    opposed = end % 2 == other_end % 2
    neighbours[end] = (other_end // 2 + 1) * np.where(opposed, -1, 1)
    return neighbours.reshape(-1, 2)


def _patch_table(patches: Patches) -> Iterator[str]:
    yield from heading(
        "SURFACE PATCH DATA",
        " PATCH     COORD. OF PATCH CENTER       UNIT NORMAL VECTOR      PATCH"
        "            COMPONENTS OF UNIT TANGENT VECTORS",
        "  NO.      X         Y         Z         X       Y       Z      AREA"
        "       X1      Y1      Z1       X2      Y2      Z2",
    )
    layout = " %4d" + " %9.5f" * 3 + " " + " %7.4f" * 3 + " %9.5f " + " %7.4f" * 6
    numbers = np.arange(1, len(patches) + 1)
    first_tangent, second_tangent, normal = patches.axes.transpose(1, 2, 0)  # each (3, patches)
    tangents = (*first_tangent, *second_tangent)
    yield from rows(layout, numbers, *patches.centre.T, *normal, patches.area, *tangents)


def medium(of: Medium) -> Iterator[str]:
    """Yield the lines that give a medium's permittivity and conductivity."""
    yield f"{_INDENT}RELATIVE DIELECTRIC CONST.= {of.permittivity:7.3f}"
    yield f"{_INDENT}CONDUCTIVITY= {of.conductivity:9.3E} MHOS/METER"


def setup(result: RunResult) -> Iterator[str]:
    """Yield the sections on the frequency, the solver, the loads and the ground."""
    solved, ground = result.run.setup, result.distribution.currents.ground
    yield from heading("FREQUENCY")
    yield f"{_INDENT}FREQUENCY= {solved.frequency_mhz:.6E} MHZ"
    yield f"{_INDENT}WAVELENGTH= {solved.wavelength:.4E} METERS"
    yield from heading("SOLVER", f"{_INDENT}{SOLVER_TITLES[result.solver]}, {result.route}".upper())
    if result.solver == NEC2:
        yield f"{_INDENT}SEGMENTS OVER {solved.lumped_beyond:.3f} WAVELENGTHS APART ACT AS POINTS"
        if solved.extended_kernel:
            yield f"{_INDENT}THE EXTENDED THIN WIRE KERNEL WILL BE USED"
    yield from heading("STRUCTURE IMPEDANCE LOADING")
    if not solved.loads:
        yield f"{_INDENT}THIS STRUCTURE IS NOT LOADED"
    for load in (load for load in solved.loads if len(load.segments)):
        values = "".join(f" {value:11.4E}" for value in load.values)
        span = f"{load.segments[0] + 1:5d} TO {load.segments[-1] + 1:5d}"
        where = "" if load.end is None else f", AT THE SEGMENT'S {_END_NAMES[load.end]}"
        yield f"   SEGMENTS {span} {values}   {load.kind.upper()}{where}"
    yield from heading("ANTENNA ENVIRONMENT", f"{_INDENT}{ground.kind.upper()}")
    if ground.soil != AIR or solved.medium != AIR:
        yield from medium(ground.soil if ground.present else solved.medium)
    if screen := ground.screen:
        yield f"{_INDENT}RADIAL WIRE GROUND SCREEN OF {screen.radials} WIRES"
        yield f"{_INDENT}WIRE LENGTH= {screen.radius:.2f}, RADIUS= {screen.wire_radius:.3E} METERS"


def excitation(result: RunResult) -> Iterator[str]:
    """Yield the sections on any incident field, and on the lines and networks."""
    run = result.run
    if isinstance(wave := run.incident, PlaneWave):
        sense = _polarisation_sense(wave)
        yield from heading("EXCITATION")
        yield (
            f"    PLANE WAVE    THETA= {wave.theta:6.2f} DEG,  PHI= {wave.phi:6.2f} DEG,  ETA= "
            f"{wave.eta:6.2f} DEG,  TYPE -{sense}=  AXIAL RATIO= {abs(wave.axial_ratio):5.3f}"
        )
    elif isinstance(element := run.incident, CurrentElement):
        yield from heading("EXCITATION")
        yield (
            "    CURRENT SOURCE AT {:.5f} {:.5f} {:.5f} METERS,".format(*element.position)
            + f"  ALPHA= {element.elevation:.2f},  BETA= {element.azimuth:.2f},"
            + f"  MOMENT= {element.moment:.3E} AMP METERS"
        )
    if run.networks:
        yield from heading(
            "NETWORK DATA",
            "   - FROM -    - TO -     A LINE'S OHMS, METERS AND END SHUNTS,"
            " OR A NETWORK'S Y11, Y12 AND Y22 (MHOS)",
            "  TAG  SEG.  TAG  SEG.",
        )
    tags = run.setup.structure.segments.tag
    for network in run.networks:
        ends = "".join(_place_columns(place, tags) for place in network.places)
        if isinstance(network, TransmissionLine):
            # The ohms and the metres take the two columns of one complex value.
            values = [complex(network.impedance, network.length), *network.shunts]
            kind = ("CROSSED" if network.crossed else "STRAIGHT") + _cable_remarks(network)
        else:
            values = list(network.admittances(run.setup.k))
            kind = network.title.upper()
        for side, place in enumerate(network.places, 1):
            if isinstance(place, SegmentEnd):
                kind += f", SIDE {side} AT THE SEGMENT'S {_END_NAMES[place.end]}"
        yield ends + "".join(f"   {v.real:11.4E} {v.imag:11.4E}" for v in values) + f"  {kind}"


def _polarisation_sense(wave: PlaneWave) -> str:
    if not wave.axial_ratio:
        return "LINEAR"
    return "RIGHT" if wave.axial_ratio > 0 else "LEFT"


def _place_columns(place: Place, tags: Array) -> str:
    """Return the tag and the number of the segment or circuit node at one side of a network."""
    if isinstance(place, CircuitNode):
        return f" {CIRCUIT_TAG:4d} {place.number:5d}"
    index = segment_of(place)
    return f" {tags[index]:4d} {index + 1:5d}"


def _cable_remarks(line: TransmissionLine) -> str:
    """Say how a line differs from NEC-2's, which has no loss and a velocity factor of 1."""
    text = f", VELOCITY FACTOR {line.velocity_factor:g}" if line.velocity_factor != 1 else ""
    if line.lossy:
        text += (
            f", DB/METER AT 1 MHZ: {line.conductor_loss:.4E} IN THE CONDUCTORS, "
            f"{line.dielectric_loss:.4E} IN THE DIELECTRIC"
        )
    return text
