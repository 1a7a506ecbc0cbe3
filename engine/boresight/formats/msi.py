"""MSI Planet antenna files, for coverage planners."""

import numpy as np

from boresight.constants import Array

_DEEPEST = 99.0  # dB


def planet_file(
    name: str, frequency_mhz: float, peak_dbi: float, horizontal: Array, vertical: Array
) -> str:
    """Both cuts are 360 gains in dBi, from the beam: clockwise, and from the horizon downwards."""
    lines = [
        f"NAME {' '.join(name.split())}",
        f"FREQUENCY {frequency_mhz:g}",
        f"GAIN {peak_dbi:.2f} dBi",
    ]
    for title, gains in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines.append(f"{title} 360")
        lines += [
            f"{angle} {loss:.2f}"
            for angle, loss in enumerate(np.clip(peak_dbi - gains, 0, _DEEPEST))
        ]
    return "\n".join(lines) + "\n"
