"""The report's tables of sources, currents, charges and power."""

from collections.abc import Iterator, Sequence

import numpy as np

from boresight.constants import Array
from boresight.fields.pattern import decibels
from boresight.formats.report.layout import heading, parts, polar, rows
from boresight.model.sources import PlaneWave
from boresight.results import RunResult
from boresight.solver.circuit import Port

_PORT_COLUMNS = (
    "   TAG   SEG.    VOLTAGE (VOLTS)         CURRENT (AMPS)         IMPEDANCE (OHMS)"
    "        ADMITTANCE (MHOS)      POWER",
    "   NO.   NO.    REAL        IMAG.       REAL        IMAG.       REAL        IMAG."
    "       REAL        IMAG.     (WATTS)",
)
# The values of PT's first field. Any above the last gives only the normalised receiving pattern.
_ALL_CURRENTS, _NO_CURRENTS, _SOME_CURRENTS = -2, -1, 0
_RECEIVED, _RECEIVED_AND_NORMALISED = 1, 2
_SEGMENT_ROW = " %5d %4d" + " %8.4f" * 3 + " %8.5f " + " %11.4E" * 3 + " %8.3f"
_SHORT_CIRCUIT_MHOS = 1e30  # stands for an infinite admittance


def run(result: RunResult) -> Iterator[str]:
    """Yield one run's tables, as its PT and PQ cards choose them."""
    listing = result.run.listing
    yield from _port_table(
        "STRUCTURE EXCITATION DATA AT NETWORK CONNECTION POINTS", result.network_ports
    )
    yield from _port_table("ANTENNA INPUT PARAMETERS", result.sources)
    if listing.current_style in (_ALL_CURRENTS, _SOME_CURRENTS):
        yield from _segment_table(
            result,
            "CURRENTS AND LOCATION",
            "- - - CURRENT (AMPS) - - -",
            result.currents_a,
            listing.current_segments,
        )
    elif listing.current_style in (_RECEIVED, _RECEIVED_AND_NORMALISED):
        yield from _received_table(result)
    if listing.charges:
        yield from _segment_table(
            result,
            "CHARGE DENSITIES",
            "CHARGE DENSITY (COULOMBS/METER)",
            result.charges_c_per_m,
            listing.charge_segments,
        )
    yield from _patch_table(result)
    if result.sources:
        yield from heading("POWER BUDGET")
        yield f"{'':43}INPUT POWER   = {result.input_power_w:10.4E} WATTS"
        yield f"{'':43}RADIATED POWER= {result.radiated_power_w:10.4E} WATTS"
        yield f"{'':43}STRUCTURE LOSS= {result.structure_loss_w:10.4E} WATTS"
        yield f"{'':43}NETWORK LOSS  = {result.network_loss_w:10.4E} WATTS"
        yield f"{'':43}EFFICIENCY    = {result.efficiency_percent:6.2f} PERCENT"
    yield from _coupling_table(result)


def _port_table(title: str, ports: Sequence[Port]) -> Iterator[str]:
    if ports:
        yield from heading(title, *_PORT_COLUMNS)
    for port in ports:
        admittance = port.current_a / port.voltage_v if port.voltage_v else _SHORT_CIRCUIT_MHOS
        values = np.array([port.voltage_v, port.current_a, port.impedance_ohm, admittance])
        figures = (*np.column_stack(parts(values)).ravel(), port.power_w)
        number = port.segment or port.tag_segment  # a circuit node is on no segment
        yield f" {port.tag:5d} {number:5d}" + "".join(f"{value:12.5E}" for value in figures)


def _segment_table(
    result: RunResult, table_title: str, column_title: str, values: Array, chosen: Array | None
) -> Iterator[str]:
    """Yield a table of one complex value for each of the `chosen` segments, or for all if None."""
    segments, wavelength = result.run.setup.structure.segments, result.run.setup.wavelength
    indices = np.arange(len(segments)) if chosen is None else chosen
    if not len(indices):
        return
    yield from heading(
        table_title,
        f"{'':37}DISTANCES IN WAVELENGTHS",
        "",
        f"  SEG.  TAG    COORD. OF SEG. CENTER     SEG.            {column_title}",
        (
            "  NO.   NO.     X        Y        Z      LENGTH     "
            "REAL        IMAG.       MAG.        PHASE"
        ),
    )
    geometry = (*segments.centre[indices].T / wavelength, segments.length[indices] / wavelength)
    yield from rows(
        _SEGMENT_ROW,
        indices + 1,
        segments.tag[indices],
        *geometry,
        *parts(values[indices]),
        *polar(values[indices]),
    )


def _received_table(result: RunResult) -> Iterator[str]:
    """Yield the currents in the chosen segments, beside the direction of the incident wave."""
    wave, chosen = result.run.incident, result.run.listing.current_segments
    if chosen is not None:
        angles = (wave.theta, wave.phi) if isinstance(wave, PlaneWave) else (0.0, 0.0)
        columns = "           THETA      PHI      MAGNITUDE    PHASE     SEG."
        yield from heading("RECEIVING PATTERN PARAMETERS", columns)
        layout = "          {:7.2f}   {:7.2f}".format(*angles) + "   %11.4E   %7.2f    %5d"
        yield from rows(layout, *polar(result.currents_a[chosen]), chosen + 1)


def receiving_pattern(results: Sequence[RunResult]) -> Iterator[str]:
    """Yield the table for PT 2 and 3: one segment's current against the direction of arrival."""
    arrivals = []
    for result in results:
        wave, listing = result.run.incident, result.run.listing
        is_normalised = listing.current_style >= _RECEIVED_AND_NORMALISED
        if isinstance(wave, PlaneWave) and is_normalised and listing.current_segments is not None:
            last = listing.current_segments[-1]
            arrivals.append((wave.theta, wave.phi, abs(result.currents_a[last]), last + 1))
    if arrivals:
        theta, phi, amperes, segment = np.array(arrivals).T
        largest = amperes.max() or 1.0
        yield from heading(
            "NORMALIZED RECEIVING PATTERN",
            f"{'':33}NORMALIZATION FACTOR= {largest:.4E}",
            "           THETA      PHI         DB     MAGNITUDE     SEG.",
        )
        layout = "          %7.2f   %7.2f    %7.2f   %11.4E    %5d"
        yield from rows(
            layout, theta, phi, decibels((amperes / largest) ** 2), amperes / largest, segment
        )


def _patch_table(result: RunResult) -> Iterator[str]:
    """Yield each patch's current density, along its two tangents and along x, y and z."""
    patches, density = result.run.setup.structure.patches, result.distribution.patch_currents
    if not len(patches) or result.run.listing.current_style == _NO_CURRENTS:
        return
    yield from heading(
        "SURFACE PATCH CURRENTS",
        f"{'':33}DISTANCE IN WAVELENGTHS, CURRENT IN AMPS/METER",
        "",
        "  NO.      PATCH CENTER        TANGENT VECTOR 1    TANGENT VECTOR 2"
        "             X                   Y                   Z",
        "          X       Y       Z     MAG.      PHASE     MAG.      PHASE"
        "    REAL      IMAG.     REAL      IMAG.     REAL      IMAG.",
    )
    tangents = patches.axes[:, :2]  # the third axis is the normal
    along_first, along_second = np.einsum("pti,pi->tp", tangents, density)
    x, y, z = density.T
    columns = (*polar(along_first), *polar(along_second), *parts(x), *parts(y), *parts(z))
    layout = " %4d" + " %7.3f" * 3 + " %10.4E %8.2f" * 2 + " %9.2E" * 6
    centres = patches.centre.T / result.run.setup.wavelength
    yield from rows(layout, np.arange(1, len(patches) + 1), *centres, *columns)


def _coupling_table(result: RunResult) -> Iterator[str]:
    """Yield the greatest coupling between each pair of segments that CP cards name."""
    segments = result.run.setup.structure.segments
    if result.couplings:
        yield from heading(
            "ISOLATION DATA",
            (
                "      - - COUPLING BETWEEN - -        MAXIMUM               "
                "- - - FOR MAXIMUM COUPLING - - -"
            ),
            (
                "            SEG.              SEG.   COUPLING    LOAD "
                "IMPEDANCE (2ND SEG.)       INPUT IMPEDANCE"
            ),
            (
                "  TAG/SEG.   NO.    TAG/SEG.   NO.      (DB)        "
                "REAL         IMAG.         REAL         IMAG."
            ),
        )
    for pair in result.couplings:
        ends = "".join(
            f" {segments.tag[i]:4d} {segments.number_in_tag[i]:4d} {i + 1:5d}  "
            for i in pair.segments
        )
        if pair.gain_db is None:
            yield f"{ends}  NO COUPLING CAN BE GIVEN: IT IS 0, OR THE MODEL IS NOT PASSIVE"
        else:
            ohms = "".join(
                f"  {z.real:12.5E} {z.imag:12.5E}" for z in (pair.load_ohm, pair.input_ohm)
            )
            yield f"{ends}{pair.gain_db:9.3f}  {ohms}"
