"""Exports that need more than the deck's own results."""

import numpy as np

from boresight.analysis.cuts import pattern_over
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.analysis.sweeps import Sweep
from boresight.formats import csv_tables, msi
from boresight.model.requests import Steps
from boresight.results import RunResult


def sweep_csv(sweep: Sweep, reference: float) -> str:
    columns = {"frequency (MHz)": sweep.at}
    count = max((len(point.impedances) for point in sweep.points), default=0)
    for source in range(count):
        ohms, which = sweep.impedance_ohm(source), f" {source + 1}" * (count > 1)
        columns |= {f"R{which} (ohm)": ohms.real, f"X{which} (ohm)": ohms.imag}
        columns[f"SWR{which} ({reference:g} ohm)"] = swr(ohms, reference)
    columns |= {"peak gain (dBi)": sweep.gain_dbi, "F/B (dB)": sweep.front_to_back_db}
    return csv_tables.table([columns])


def msi_text(result: RunResult, name: str) -> str:
    """Both cuts go through the peak."""
    peak = beam(result)
    around = pattern_over(result, Steps(peak.azimuth_cut_theta, 0, 1), Steps(peak.phi_deg, -1, 360))
    # From the far side of the sphere, so that no row is dropped as being under a ground.
    over = pattern_over(result, Steps(-270, 1, 360), Steps(peak.phi_deg, 0, 1))
    horizontal, vertical = np.ravel(around.total_dbi), np.ravel(over.total_dbi)
    top = max(peak.peak_dbi, float(vertical.max()))
    return msi.planet_file(name, result.frequency_mhz, top, horizontal, vertical)
