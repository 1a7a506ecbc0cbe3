"""Touchstone version 1: .sNp out, and .s1p in."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from boresight.constants import Array
from boresight.problems import fault
from boresight.text import read_text

_MHZ = {"HZ": 1e-6, "KHZ": 1e-3, "MHZ": 1.0, "GHZ": 1e3}


def from_admittances(frequencies_mhz: Sequence[float], admittances: Array, reference: float) -> str:
    """`admittances` is (frequency, port, port)."""
    ports = admittances.shape[1]
    scattering = np.linalg.solve(
        np.eye(ports) + reference * admittances, np.eye(ports) - reference * admittances
    )
    lines = ["! Written by Boresight", f"# MHz S RI R {reference:g}"]
    for index in np.argsort(frequencies_mhz):
        matrix = scattering[index]
        # Two-ports alone go by column; larger ones by row, four values to a line.
        rows = (
            [matrix.T.ravel()]
            if ports <= 2
            else [r[i : i + 4] for r in matrix for i in range(0, ports, 4)]
        )
        for count, row in enumerate(rows):
            start = "" if count else f"{frequencies_mhz[index]:.10g}"
            lines.append(start.ljust(12) + "".join(f" {s.real: .9e} {s.imag: .9e}" for s in row))
    return "\n".join(lines) + "\n"


def read_one_port(path: Path | str) -> tuple[Array, Array]:
    """Frequencies in MHz, and impedances."""
    options: list[str] = []
    rows = []
    for number, raw in enumerate(read_text(path)[0].upper().split("\n"), 1):
        line = raw.partition("!")[0].strip()
        if line.startswith("#"):
            options = options or line[1:].split()
        elif line.startswith("["):
            raise fault(number, "this is Touchstone 2; save it as version 1")
        elif line:
            try:
                frequency, first, second = map(float, line.replace(",", ".").split())
            except ValueError:
                raise fault(number, "a .s1p file has three numbers on a line") from None
            rows.append((frequency, first, second))
    try:
        reference = (
            float(options[options.index("R") + 1].replace(",", ".")) if "R" in options else 50.0
        )
    except (ValueError, IndexError):
        raise fault(0, "the option line needs a resistance after R") from None
    if not rows or not np.isfinite(rows).all():
        raise fault(0, "the file holds no measurements, or one that is not a number")
    frequencies, firsts, seconds = np.array(rows).T
    with np.errstate(all="ignore"):
        sizes = 10 ** (firsts / 20) if "DB" in options else firsts
        values = (
            firsts + 1j * seconds if "RI" in options else sizes * np.exp(1j * np.radians(seconds))
        )
        ratio = (
            values
            if "Z" in options
            else 1 / values
            if "Y" in options
            else (1 + values) / (1 - values)
        )
        ohms = np.where(np.isfinite(ratio), reference * ratio, 1e30)
    return frequencies * next((_MHZ[o] for o in options if o in _MHZ), 1e3), ohms
