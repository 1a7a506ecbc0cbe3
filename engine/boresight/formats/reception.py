"""What the summary and the files say of a model that receives a wave in place of transmitting."""

import numpy as np

from boresight.model.run import Run
from boresight.model.sources import PlaneWave
from boresight.results import RunResult


def plane_wave(run: Run) -> PlaneWave | None:
    """Return the plane wave that is incident in a run, or None if it has none."""
    return run.incident if isinstance(run.incident, PlaneWave) else None


def gain_unit(run: Run, in_ascii: bool = False) -> str:
    """Return the unit of a run's gains, which are dBi only if it has sources.

    Under a plane wave they are the scattering cross-section over the wavelength squared.
    """
    if isinstance(run.incident, PlaneWave):
        return "dB sigma/lambda^2" if in_ascii else "dB σ/λ²"
    return "dB" if run.incident else "dBi"


def receiving_segment(result: RunResult) -> int | None:
    """Return the index of the segment whose current counts as received, or None with no wires.

    It has the greatest current among those that PT names; or else among those with a load of their
    own or a network, which are the likely terminals; or else among all.
    """
    run = result.run
    named = run.listing.current_segments
    loaded = [
        load.segments[0] for load in run.setup.loads if load.lumped and len(load.segments) == 1
    ]
    for candidates in (
        [] if named is None else named,
        [*loaded, *run.ports],
        range(len(result.currents_a)),
    ):
        if len(candidates):
            indices = np.asarray(candidates)
            return int(indices[np.argmax(abs(result.currents_a[indices]))])
    return None
