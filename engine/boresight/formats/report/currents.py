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
_ALONG_WIRES = " %5d %4d" + " %8.4f" * 3 + " %8.5f " + " %11.4E" * 3 + " %8.3f"


def run(result: RunResult) -> Iterator[str]:
    """Yield one run's tables, as its PT and PQ cards choose them."""
    listing = result.run.listing
    yield from _ports(
        "STRUCTURE EXCITATION DATA AT NETWORK CONNECTION POINTS", result.network_ports
    )
    yield from _ports("ANTENNA INPUT PARAMETERS", result.sources)
    if listing.current_style in (_ALL_CURRENTS, _SOME_CURRENTS):
        title = ("CURRENTS AND LOCATION", "- - - CURRENT (AMPS) - - -")
        yield from _along_wires(result, title, result.currents_a, listing.current_segments)
    elif listing.current_style in (_RECEIVED, _RECEIVED_AND_NORMALISED):
        yield from _received(result)
    if listing.charges:
        title = ("CHARGE DENSITIES", "CHARGE DENSITY (COULOMBS/METER)")
        yield from _along_wires(result, title, result.charges_c_per_m, listing.charge_segments)
    yield from _patches(result)
    if result.sources:
        yield from heading("POWER BUDGET")
        yield f"{'':43}INPUT POWER   = {result.input_power_w:10.4E} WATTS"
        yield f"{'':43}RADIATED POWER= {result.radiated_power_w:10.4E} WATTS"
        yield f"{'':43}STRUCTURE LOSS= {result.structure_loss_w:10.4E} WATTS"
        yield f"{'':43}NETWORK LOSS  = {result.network_loss_w:10.4E} WATTS"
        yield f"{'':43}EFFICIENCY    = {result.efficiency_percent:6.2f} PERCENT"
    yield from _couplings(result)


def _ports(title: str, ports: Sequence[Port]) -> Iterator[str]:
    if ports:
        yield from heading(title, *_PORT_COLUMNS)
    for port in ports:
        admittance = port.current_a / port.voltage_v if port.voltage_v else 1e30
        values = np.array([port.voltage_v, port.current_a, port.impedance_ohm, admittance])
        numbers = (*np.column_stack(parts(values)).ravel(), port.power_w)
        number = port.segment or port.tag_segment  # a circuit node is on no segment
        yield f" {port.tag:5d} {number:5d}" + "".join(f"{value:12.5E}" for value in numbers)


def _along_wires(
    result: RunResult, title: tuple[str, str], values: Array, chosen: Array | None
) -> Iterator[str]:
    """Yield a table of one complex value for each of the `chosen` segments, or for all if None."""
    segments, wavelength = result.run.setup.structure.segments, result.run.setup.wavelength
    at = np.arange(len(segments)) if chosen is None else chosen
    if not len(at):
        return
    table_title, column_title = title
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
    place = (*segments.centre[at].T / wavelength, segments.length[at] / wavelength)
    yield from rows(
        _ALONG_WIRES, at + 1, segments.tag[at], *place, *parts(values[at]), *polar(values[at])
    )


def _received(result: RunResult) -> Iterator[str]:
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
    found = [
        (r.run.incident.theta, r.run.incident.phi, abs(r.currents_a[chosen[-1]]), chosen[-1] + 1)
        for r in results
        if isinstance(r.run.incident, PlaneWave)
        and r.run.listing.current_style >= _RECEIVED_AND_NORMALISED
        and (chosen := r.run.listing.current_segments) is not None
    ]
    if found:
        theta, phi, size, segment = np.array(found).T
        largest = size.max() or 1.0
        yield from heading(
            "NORMALIZED RECEIVING PATTERN",
            f"{'':33}NORMALIZATION FACTOR= {largest:.4E}",
            "           THETA      PHI         DB     MAGNITUDE     SEG.",
        )
        layout = "          %7.2f   %7.2f    %7.2f   %11.4E    %5d"
        yield from rows(
            layout, theta, phi, decibels((size / largest) ** 2), size / largest, segment
        )


def _patches(result: RunResult) -> Iterator[str]:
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
    # The components of the current along each patch's two tangent vectors.
    first, second = np.einsum("pti,pi->tp", patches.axes[:, :2], density)
    columns = (*polar(first), *polar(second), *(c for axis in density.T for c in parts(axis)))
    layout = " %4d" + " %7.3f" * 3 + " %10.4E %8.2f" * 2 + " %9.2E" * 6
    centres = patches.centre.T / result.run.setup.wavelength
    yield from rows(layout, np.arange(1, len(patches) + 1), *centres, *columns)


def _couplings(result: RunResult) -> Iterator[str]:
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
