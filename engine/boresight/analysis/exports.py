"""Exports that need more than the deck's own results."""

from collections.abc import Sequence

import numpy as np

from boresight.analysis.cuts import pattern_over
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.analysis.sweeps import Sweep
from boresight.formats import csv_tables, msi
from boresight.model.requests import Steps
from boresight.model.run import Run
from boresight.problems import fault
from boresight.results import RunResult


def sweep_csv(sweep: Sweep, reference: float, runs: Sequence[Run] = ()) -> str:
    """`runs` holds the run of each point. Without it, they are taken as transmitting."""
    columns = {"frequency (MHz)": sweep.at}
    count = max((len(point.impedances) for point in sweep.points), default=0)
    for source in range(count):
        ohms, which = sweep.impedance_ohm(source), f" {source + 1}" * (count > 1)
        columns |= {f"R{which} (ohm)": ohms.real, f"X{which} (ohm)": ohms.imag}
        columns[f"SWR{which} ({reference:g} ohm)"] = swr(ohms, reference)
    columns[f"peak gain ({csv_tables.gain_heading(runs)})"] = sweep.gain_dbi
    columns["F/B (dB)"] = sweep.front_to_back_db
    if arrivals := csv_tables.arrival_columns(runs):
        columns |= {name: np.array([row[name] for row in arrivals]) for name in arrivals[0]}
    received = [point.received_a for point in sweep.points]
    if any(current is not None for current in received):
        currents = np.array([np.nan if current is None else current for current in received])
        columns |= csv_tables.polar_columns("received current", "A", currents)
    return csv_tables.table([columns])


def msi_text(result: RunResult, name: str) -> str:
    """Both cuts go through the peak."""
    if result.run.incident:
        message = "an MSI file holds an antenna's gain, not what it scatters; drive it with EX 0"
        raise fault(result.run.incident.line, message)
    peak = beam(result)
    around = pattern_over(result, Steps(peak.azimuth_cut_theta, 0, 1), Steps(peak.phi_deg, -1, 360))
    # From the far side of the sphere, so that no row is dropped as being under a ground.
    over = pattern_over(result, Steps(-270, 1, 360), Steps(peak.phi_deg, 0, 1))
    horizontal, vertical = np.ravel(around.total_dbi), np.ravel(over.total_dbi)
    top = max(peak.peak_dbi, float(vertical.max()))
    return msi.planet_file(name, result.frequency_mhz, top, horizontal, vertical)
