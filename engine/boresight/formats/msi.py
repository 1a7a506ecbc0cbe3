"""MSI Planet antenna files, for coverage planners."""

import numpy as np

from boresight.constants import Array

_MOST_LOSS_DB = 99.0  # a deeper null is written as this
_LEAST_NOTED_DB = 0.05  # a cut that is raised by less needs no note


def normalising_note(peak_dbi: float, horizontal: Array) -> str:
    """Say by how much the file raises the horizontal cut, or return "" if it hardly does."""
    raised_db = peak_dbi - horizontal.max()
    if raised_db < _LEAST_NOTED_DB:
        return ""
    return (
        f"the horizontal cut passes {min(raised_db, _MOST_LOSS_DB):.1f} dB below the peak, and is "
        "normalised to its own maximum, so that planners do not count that loss twice"
    )


def planet_file(
    name: str, frequency_mhz: float, peak_dbi: float, horizontal: Array, vertical: Array
) -> str:
    """Return the text of a file, given the peak gain and two cuts of 360 gains, all in dBi.

    The horizontal cut runs clockwise from the beam, and the vertical one downwards from the
    horizon. Planners add the losses of the two, so the horizontal one is written as its loss below
    its own maximum.
    """
    lines = [
        f"NAME {' '.join(name.split())}",
        f"FREQUENCY {frequency_mhz:g}",
        f"GAIN {peak_dbi:.2f} dBi",
    ]
    if note := normalising_note(peak_dbi, horizontal):
        lines.append(f"COMMENT {note}")
    cuts = (("HORIZONTAL", horizontal.max() - horizontal), ("VERTICAL", peak_dbi - vertical))
    for title, losses in cuts:
        lines.append(f"{title} 360")
        lines += [
            f"{angle} {loss:.2f}" for angle, loss in enumerate(np.clip(losses, 0, _MOST_LOSS_DB))
        ]
    return "\n".join(lines) + "\n"
