"""The report's tables of patterns, ground waves and near fields."""

import math
from collections.abc import Iterator

import numpy as np

from boresight.constants import NO_FIELD_DB, Array
from boresight.fields.ground_wave import GroundWave
from boresight.fields.near_field import NearField
from boresight.fields.pattern import Pattern
from boresight.formats.report.conditions import medium
from boresight.formats.report.layout import heading, polar, rows
from boresight.results import Field, RunResult

# The gains that `PatternRequest.normalise` chooses among, counted from 1.
_NORMALISED_PARTS = ("major", "minor", "vertical", "horizontal", "total")
_THREE_PHASORS = "   %11.4E %7.2f" * 3


def field(found: Field, result: RunResult) -> Iterator[str]:
    """Yield the table of one of a result's fields."""
    if isinstance(found, Pattern):
        return _pattern(found, result)
    return _ground_wave(found) if isinstance(found, GroundWave) else _near_field(found)


def _pattern(pattern: Pattern, result: RunResult) -> Iterator[str]:
    """Yield the sections that one RP card asks for, after a description of any cliff."""
    request = pattern.request
    if cliff := (request.ground or result.run.setup.ground).cliff:
        shape = "CIRCULAR" if cliff.circular else "LINEAR"
        yield from heading("FAR FIELD GROUND PARAMETERS")
        yield (
            f"{'':36}{shape} CLIFF AT {cliff.distance:.2f} METERS, HEIGHT= {cliff.drop:.2f} METERS"
        )
        yield from medium(cliff.medium)
    yield from heading("RADIATION PATTERNS")
    if request.range_m:
        yield f"{'':54}RANGE= {request.range_m:12.6E} METERS"
    # Adding 0.0 turns -0.0 into 0.0, which prints with no sign.
    theta, phi = np.meshgrid(pattern.theta_deg + 0.0, pattern.phi_deg + 0.0)
    if request.listed:
        yield from _gain_table(pattern, theta, phi)
    if request.average and theta.size:
        yield ""
        yield (
            f"   AVERAGE POWER GAIN={pattern.average_gain:12.5E}       SOLID ANGLE USED IN "
            f"AVERAGING=({pattern.solid_angle / math.pi:7.4f})*PI STERADIANS."
        )
    if request.normalise and theta.size:
        yield from _normalised_table(pattern, theta, phi)


def _gain_table(pattern: Pattern, theta: Array, phi: Array) -> Iterator[str]:
    """Yield the gains, polarisation and field in each direction of the grids `theta` and `phi`."""
    request = pattern.request
    axes = ("major", "minor") if request.major_minor else ("vertical", "horizontal")
    names = "MAJOR   MINOR" if request.major_minor else "VERT.   HOR. "
    kind = "- DIRECTIVE GAINS -" if request.directive else "  - POWER GAINS -  "
    unit = "VOLTS/M" if request.range_m else " VOLTS "
    yield (
        f"  - - ANGLES - -         {kind}       - - - POLARIZATION - "
        "- -    - - - E(THETA) - - -    - - - E(PHI) - - -"
    )
    yield (
        f"  THETA     PHI        {names}   TOTAL      AXIAL     TILT   "
        "SENSE     MAGNITUDE    PHASE      MAGNITUDE    PHASE"
    )
    yield (
        " DEGREES  DEGREES       DB      DB      DB        RATIO     "
        f"DEG.              {unit}    DEGREES      {unit}    DEGREES"
    )
    layout = " %7.2f %8.2f    %7.2f %7.2f %7.2f %10.5f %8.2f  %-6s" + " %14.5E %8.2f" * 2
    gains = (*map(pattern.gain_db, axes), pattern.total_dbi)
    ellipse = (pattern.axial_ratio, pattern.tilt_deg, pattern.sense)
    yield from rows(
        layout, theta, phi, *gains, *ellipse, *polar(pattern.e_theta), *polar(pattern.e_phi)
    )


def _normalised_table(pattern: Pattern, theta: Array, phi: Array) -> Iterator[str]:
    """Yield one of the gains, relative to its peak or to the gain that the RP card gives."""
    request = pattern.request
    part = _NORMALISED_PARTS[request.normalise - 1]
    gain = pattern.gain_db(part)
    reference_db = request.normal_db or gain.max()
    yield from heading(
        "NORMALIZED GAIN",
        f"{'':36}{part.upper()} GAIN, NORMALIZATION FACTOR = {reference_db:8.2f} DB",
        "",
        "    THETA      PHI       GAIN",
    )
    yield from rows(" %8.2f %9.2f %10.2f", theta, phi, np.maximum(gain - reference_db, NO_FIELD_DB))


def _ground_wave(wave: GroundWave) -> Iterator[str]:
    yield from heading(
        "RADIATED FIELDS NEAR GROUND",
        (
            "        - - - LOCATION - - -          - - E(THETA) - "
            "-        - - E(PHI) - -        - - E(RADIAL) - -"
        ),
        (
            "       RHO      PHI         Z            MAG      "
            "PHASE         MAG      PHASE         MAG      PHASE"
        ),
        (
            "     METERS   DEGREES    METERS        VOLTS/M   DEGREES      "
            "VOLTS/M   DEGREES      VOLTS/M   DEGREES"
        ),
    )
    height, phi = np.meshgrid(wave.request.height.values, wave.request.phi.values)
    layout = f"   {wave.request.distance:9.2f}  %7.2f  %9.2f " + _THREE_PHASORS
    yield from rows(
        layout, phi, height, *polar(wave.e_theta), *polar(wave.e_phi), *polar(wave.e_radial)
    )


def _near_field(near: NearField) -> Iterator[str]:
    if near.request.magnetic:
        name, letter, unit = "MAGNETIC", "H", " AMPS/M"
    else:
        name, letter, unit = "ELECTRIC", "E", "VOLTS/M"
    yield from heading(
        f"NEAR {name} FIELDS",
        "            -  LOCATION  -          "
        + "".join(f"{'':9}-  {letter}{axis}  -     " for axis in "XYZ"),
        "        X          Y          Z    " + "     MAGNITUDE   PHASE" * 3,
        "      METERS     METERS     METERS " + f"      {unit}  DEGREES" * 3,
    )
    x, y, z = near.vectors.T
    columns = (*polar(x), *polar(y), *polar(z))
    yield from rows("  " + " %10.4f" * 3 + _THREE_PHASORS, *near.points.T, *columns)
