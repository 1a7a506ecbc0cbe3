"""VOACAP's type 13 antenna files: the gain over the whole sky, a degree at a time."""

import numpy as np

from boresight.constants import Array

SUFFIX = ".13"

_LEAST_DB = -99.99  # a lower gain would not fit its seven columns
_GAINS_A_LINE = 10
_LONGEST_TITLE = 70  # characters


def type_13(title: str, frequency_mhz: float, efficiency_db: float, gains_dbi: Array) -> str:
    """Return the text of a file for gains (360, 91) in dBi, at steps of one degree.

    They run clockwise from north, and up from the horizon.
    """
    gains = np.maximum(gains_dbi, _LEAST_DB)
    name = " ".join(title.split()).encode("ascii", "replace").decode()
    lines = [
        name[:_LONGEST_TITLE] or "Antenna",
        " 4     4 parameters",
        f"{gains.max():7.3f}  [ 1] Max Gain dBi..:",
        "  13     [ 2] Antenna Type..: 360 x 91 gain values follow",
        f"{max(efficiency_db, _LEAST_DB):7.3f}  [ 3] Efficiency dB.:",
        f"{frequency_mhz:7.3f}  [ 4] Frequency MHz.:",
    ]
    for azimuth, by_elevation in enumerate(gains.tolist()):
        for first in range(0, len(by_elevation), _GAINS_A_LINE):
            label = "" if first else f"{azimuth:5d}"
            fields = (f"{gain:7.3f}" for gain in by_elevation[first : first + _GAINS_A_LINE])
            lines.append(f"{label:9}{''.join(fields)}")
    return "\n".join(lines) + "\n"
