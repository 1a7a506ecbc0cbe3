"""What a sweep says about a match: its resonances, least SWR and bandwidth."""

from dataclasses import dataclass

import numpy as np

from boresight.analysis.matching import reflection, swr
from boresight.constants import Array

_SUBDIVISIONS = 50  # of a step of the sweep, in which the least SWR is looked for
_MOST_SAMPLES = 200_000


@dataclass(frozen=True)
class Bandwidth:
    """The figures of a match. Frequencies are in MHz, interpolated between those of the sweep."""

    resonances_mhz: tuple[float, ...]  # where the reactance changes sign
    least_swr: float
    least_swr_mhz: float
    band_mhz: tuple[float, float] | None  # round the least SWR; None if that is over the limit
    band_is_cut_off: bool  # whether the band runs on past an end of the sweep


def _subdivided(mhz: Array, ohms: Array, reference: float) -> tuple[Array, Array]:
    """Subdivide each step of a sweep, and give the frequencies and the impedances there.

    Near a series resonance the impedance is nearly linear in frequency, and near a parallel one the
    admittance is. So the admittance is interpolated where the impedance is high and its reactance
    is falling, and the impedance everywhere else.
    """
    count = max(min(_SUBDIVISIONS, _MOST_SAMPLES // len(mhz)), 1)
    share = np.arange(count) / count

    def linear(values: Array) -> Array:
        return values[:-1, None] + np.diff(values)[:, None] * share

    near_parallel_resonance = (np.diff(ohms.imag) < 0) & (abs(ohms[:-1]) > reference)
    with np.errstate(all="ignore"):
        inner = np.where(near_parallel_resonance[:, None], 1 / linear(1 / ohms), linear(ohms))
    return np.append(linear(mhz), mhz[-1]), np.append(inner, ohms[-1])


def _zero_crossing(mhz: Array, values: Array, index: int) -> float:
    """Return the frequency at which `values` passes zero between `index` and the next sample."""
    share = values[index] / (values[index] - values[index + 1])
    return float(mhz[index] + share * (mhz[index + 1] - mhz[index]))


def bandwidth(mhz: Array, ohms: Array, reference: float, limit: float = 2.0) -> Bandwidth | None:
    """Read a sweep of impedances (n,) against a reference in ohms, for SWR up to `limit`.

    Points that could not be solved are passed over. With fewer than two, the answer is None.
    """
    solved = np.isfinite(ohms)
    mhz, first = np.unique(mhz[solved], return_index=True)
    if len(mhz) < 2:
        return None
    mhz, ohms = _subdivided(mhz, ohms[solved][first], reference)
    sign_changes = np.flatnonzero(np.diff(ohms.imag >= 0))
    resonances = tuple(_zero_crossing(mhz, ohms.imag, int(index)) for index in sign_changes)
    # The reflection over that at the limit of SWR, which is negative inside the band.
    excess = abs(reflection(ohms, reference)) - (limit - 1) / (limit + 1)
    best = int(np.nanargmin(excess))
    band, cut_off = None, False
    if excess[best] <= 0:
        outside = np.flatnonzero(excess > 0)
        below, above = outside[outside < best], outside[outside > best]
        band = (
            _zero_crossing(mhz, excess, int(below[-1])) if len(below) else float(mhz[0]),
            _zero_crossing(mhz, excess, int(above[0]) - 1) if len(above) else float(mhz[-1]),
        )
        cut_off = not (len(below) and len(above))
    return Bandwidth(resonances, float(swr(ohms[best], reference)), float(mhz[best]), band, cut_off)
