"""Writing Touchstone version 1 files of any number of ports, and reading those of one port."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from boresight.constants import Array
from boresight.problems import fault
from boresight.text import read_text

_MHZ = {"HZ": 1e-6, "KHZ": 1e-3, "MHZ": 1.0, "GHZ": 1e3}
_CHOICES = {"unit": tuple(_MHZ), "parameter": ("S", "Y", "Z"), "layout": ("MA", "DB", "RI")}


@dataclass(frozen=True)
class _Options:
    """The option line, with the format's defaults."""

    unit: str = "GHZ"
    parameter: str = "S"
    layout: str = "MA"
    reference_ohms: float = 50.0


def from_admittances(frequencies_mhz: Sequence[float], admittances: Array, reference: float) -> str:
    """Return the text of a .sNp file, for `admittances` (frequency, port, port) in siemens.

    With R the `reference` in ohms, the scattering matrix is S = (1 + R Y)^-1 (1 - R Y). The format
    needs rising frequencies, each once, so they are sorted and repeats are dropped.
    """
    ports = admittances.shape[1]
    scattering = np.linalg.solve(
        np.eye(ports) + reference * admittances, np.eye(ports) - reference * admittances
    )
    lines = ["! Written by Boresight", f"# MHz S RI R {reference:.10g}"]
    written = [float(f"{mhz:.10g}") for mhz in frequencies_mhz]
    for index in np.unique(written, return_index=True)[1]:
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


def _read_options(text: str, line: int) -> _Options:
    """Read the option line after its #, in capitals. Slips with one meaning, such as R75, pass."""
    text = re.sub(r"(?<=\d),(?=\d)", ".", text).replace(",", " ")
    words = iter(re.sub(r"\bR(?=[-+.\d])", "R ", text).split())
    found: dict[str, Any] = {}
    for word in words:
        name = next((name for name, choices in _CHOICES.items() if word in choices), None)
        value: str | float = word
        if word == "R":
            name, value = "reference_ohms", _resistance(next(words, ""), line)
        if name is None:
            known = "Hz, kHz, MHz or GHz; S, Y or Z; MA, DB or RI; and R with the ohms"
            raise fault(line, f"{word!r} is not an option of a .s1p file, which takes {known}")
        if found.setdefault(name, value) != value:
            raise fault(line, f"the option line gives both {found[name]} and {value}")
    return _Options(**found)


def _resistance(word: str, line: int) -> float:
    try:
        if 0 < (ohms := float(word)) < math.inf:
            return ohms
    except ValueError:
        pass
    raise fault(line, "the option line needs a resistance after R, above 0")


def read_one_port(path: Path | str) -> tuple[Array, Array]:
    """Return a .s1p file's frequencies in MHz and its complex impedances in ohms, each as (n,).

    Raise `DeckError`, with the line, if the file is at fault.
    """
    options: _Options | None = None  # the format says that only the first option line counts
    rows = []
    for number, raw in enumerate(read_text(path)[0].upper().split("\n"), 1):
        line = raw.partition("!")[0].strip()
        if line.startswith("#"):
            options = options or _read_options(line[1:], number)
        elif line.startswith("["):
            raise fault(number, "this is Touchstone 2; save it as version 1")
        elif line:
            try:
                frequency, first, second = map(float, line.replace(",", ".").split())
            except ValueError:
                raise fault(number, "a .s1p file has three numbers on a line") from None
            rows.append((frequency, first, second))
    options = options or _Options()
    if not rows or not np.isfinite(rows).all():
        raise fault(0, "the file holds no measurements, or one that is not a number")
    frequencies, firsts, seconds = np.array(rows).T
    with np.errstate(all="ignore"):
        sizes = 10 ** (firsts / 20) if options.layout == "DB" else firsts
        polar = sizes * np.exp(1j * np.radians(seconds))
        values = firsts + 1j * seconds if options.layout == "RI" else polar
        ratio = {"Z": values, "Y": 1 / values, "S": (1 + values) / (1 - values)}[options.parameter]
        ohms = np.where(np.isfinite(ratio), options.reference_ohms * ratio, 1e30)
    return frequencies * _MHZ[options.unit], ohms
