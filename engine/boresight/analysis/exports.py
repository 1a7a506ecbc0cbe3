"""Exports that need more than the deck's own results."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boresight.analysis.cuts import pattern_over
from boresight.analysis.exposure import Exposure
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.analysis.sweeps import Sweep
from boresight.constants import Array
from boresight.formats import csv_tables, msi, voacap
from boresight.model.requests import Steps
from boresight.model.run import Run
from boresight.problems import fault
from boresight.results import RunResult


def sweep_csv(sweep: Sweep, reference: float, runs: Sequence[Run] = ()) -> str:
    """Return a sweep as CSV, with SWR on `reference` ohms.

    `runs` holds the run of each point. Without it, they are taken as transmitting.
    """
    columns = {"frequency (MHz)": sweep.at}
    source_count = max((len(point.impedances) for point in sweep.points), default=0)
    for source in range(source_count):
        ohms = sweep.impedance_ohm(source)
        suffix = f" {source + 1}" if source_count > 1 else ""
        columns |= {f"R{suffix} (ohm)": ohms.real, f"X{suffix} (ohm)": ohms.imag}
        columns[f"SWR{suffix} ({reference:g} ohm)"] = swr(ohms, reference)
    columns[f"peak gain ({csv_tables.gain_heading(runs)})"] = sweep.gain_dbi
    columns["F/B (dB)"] = sweep.front_to_back_db
    if arrivals := csv_tables.arrival_columns(runs):
        columns |= {name: np.array([row[name] for row in arrivals]) for name in arrivals[0]}
    received = [point.received_a for point in sweep.points]
    if any(current is not None for current in received):
        currents = np.array([np.nan if current is None else current for current in received])
        columns |= csv_tables.polar_columns("received current", "A", currents)
    return csv_tables.table([columns])


def _require_transmitting(result: RunResult, file: str) -> None:
    if result.run.incident:
        message = f"{file} holds an antenna's gain, not what it scatters; drive it with EX 0"
        raise fault(result.run.incident.line, message)


class _MsiCuts(NamedTuple):
    """The gains that an MSI file needs, in dBi. Each cut has 360, at steps of one degree."""

    peak_dbi: float
    horizontal: Array  # clockwise from the beam
    vertical: Array  # downwards from the horizon in front


def _msi_cuts(result: RunResult) -> _MsiCuts:
    _require_transmitting(result, "an MSI file")
    peak = beam(result)
    around = pattern_over(result, Steps(peak.azimuth_cut_theta, 0, 1), Steps(peak.phi_deg, -1, 360))
    # Theta starts at -270, which is the same direction as 90, because a pattern over a ground
    # leaves out every theta above 90.
    over = pattern_over(result, Steps(-270, 1, 360), Steps(peak.phi_deg, 0, 1))
    horizontal, vertical = np.ravel(around.total_dbi), np.ravel(over.total_dbi)
    return _MsiCuts(max(peak.peak_dbi, float(vertical.max())), horizontal, vertical)


def msi_text(result: RunResult, name: str) -> str:
    """Return a result's pattern as an MSI Planet file.

    Both cuts go through the peak. If that is overhead, the horizontal one is 45 degrees from it.
    """
    return msi.planet_file(name, result.frequency_mhz, *_msi_cuts(result))


def msi_note(result: RunResult) -> str:
    """Say how the horizontal cut was normalised, or return "" if it goes through the peak."""
    cuts = _msi_cuts(result)
    return msi.normalising_note(cuts.peak_dbi, cuts.horizontal)


def voacap_heading(result: RunResult) -> float:
    """Return the phi that a VOACAP file turns to north: that of the beam.

    A peak overhead has no heading, so then it is the strongest direction 45 degrees up.
    """
    peak = beam(result)
    if peak.azimuth_cut_theta == peak.theta_deg:
        return peak.phi_deg
    around = pattern_over(result, Steps(peak.azimuth_cut_theta, 0, 1), Steps(0, 1, 360))
    # At steps of one degree the index is the phi. Rounding makes the first of equal lobes win.
    return float(np.round(around.total_dbi, 3).argmax())


def voacap_text(result: RunResult, name: str) -> str:
    """Return a result's pattern as a VOACAP type 13 file, with the beam to the north.

    Its efficiency is that of the power budget, which ignores the soil.
    """
    _require_transmitting(result, "a VOACAP file")
    if not result.run.setup.ground.present:
        message = "a VOACAP file needs a ground under the antenna; add a GN card"
        raise fault(result.run.line, message)
    sky = pattern_over(result, Steps(90, -1, 91), Steps(voacap_heading(result), -1, 360))
    efficiency_db = 10 * math.log10(max(result.efficiency_percent / 100, 1e-30))
    efficiency_db = round(efficiency_db, 3) + 0.0  # adding 0.0 turns -0.0 into 0.0
    gains = np.reshape(sky.total_dbi, (360, 91))
    return voacap.type_13(name, result.frequency_mhz, efficiency_db, gains)


def exposure_csv(exposure: Exposure) -> str:
    """Return a map of exposure as CSV, with a row for each point."""
    places = np.meshgrid(exposure.first_m, exposure.second_m, indexing="ij")
    points = exposure.plane.points(np.stack(places, axis=-1).reshape(-1, 2))
    columns = {f"{axis} (m)": values for axis, values in zip("xyz", points.T, strict=True)}
    columns["E (V/m RMS)"] = exposure.electric_v_per_m.ravel()
    columns["H (A/m RMS)"] = exposure.magnetic_a_per_m.ravel()
    for zone in exposure.zones:
        limit = zone.limit
        columns[f"{limit.population} limit (%)"] = 100 * exposure.share_of(limit).ravel()
    return csv_tables.table([columns])
