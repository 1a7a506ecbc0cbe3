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

_MHZ_BY_UNIT = {"HZ": 1e-6, "KHZ": 1e-3, "MHZ": 1.0, "GHZ": 1e3}
_CHOICES = {"unit": tuple(_MHZ_BY_UNIT), "parameter": ("S", "Y", "Z"), "layout": ("MA", "DB", "RI")}
_PAIRS_A_LINE = 4  # the most complex values that the format allows on a line
_OPEN_CIRCUIT_OHMS = 1e30  # stands for an infinite impedance


@dataclass(frozen=True)
class _Options:
    """The option line, with the format's defaults."""

    unit: str = "GHZ"
    parameter: str = "S"
    layout: str = "MA"  # magnitude and angle, "DB" for dB and angle, or "RI" for real and imaginary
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
    written_mhz = [float(f"{mhz:.10g}") for mhz in frequencies_mhz]
    _, rising = np.unique(written_mhz, return_index=True)
    for index in rising:
        for count, values in enumerate(_values_by_line(scattering[index])):
            frequency = f"{frequencies_mhz[index]:.10g}" if count == 0 else ""
            pairs = "".join(f" {s.real: .9e} {s.imag: .9e}" for s in values)
            lines.append(frequency.ljust(12) + pairs)
    return "\n".join(lines) + "\n"


def _values_by_line(matrix: Array) -> list[Array]:
    """Divide a scattering matrix among lines of text, as the format requires.

    One or two ports take a single line, column by column. Larger matrices go row by row.
    """
    ports = len(matrix)
    if ports <= 2:
        return [matrix.T.ravel()]
    starts = range(0, ports, _PAIRS_A_LINE)
    return [row[start : start + _PAIRS_A_LINE] for row in matrix for start in starts]


def _read_options(text: str, line: int) -> _Options:
    """Read an option line, given in capitals and without its #.

    Slips that can have only one meaning are accepted: a decimal comma, commas between the words,
    and R75 for R 75.
    """
    text = re.sub(r"(?<=\d),(?=\d)", ".", text).replace(",", " ")
    words = iter(re.sub(r"\bR(?=[-+.\d])", "R ", text).split())
    options: dict[str, Any] = {}
    for word in words:
        name = next((name for name, choices in _CHOICES.items() if word in choices), None)
        value: str | float = word
        if word == "R":
            name, value = "reference_ohms", _resistance(next(words, ""), line)
        if name is None:
            known = "Hz, kHz, MHz or GHz; S, Y or Z; MA, DB or RI; and R with the ohms"
            raise fault(line, f"{word!r} is not an option of a .s1p file, which takes {known}")
        if options.setdefault(name, value) != value:
            raise fault(line, f"the option line gives both {options[name]} and {value}")
    return _Options(**options)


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
    text, _ = read_text(path)
    for number, raw in enumerate(text.upper().split("\n"), 1):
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
    return frequencies * _MHZ_BY_UNIT[options.unit], _impedances(firsts, seconds, options)


def _impedances(firsts: Array, seconds: Array, options: _Options) -> Array:
    """Return the complex ohms for the first and second numbers of each measurement.

    The file's Z and Y are normalised to its reference resistance.
    """
    values: Array
    with np.errstate(all="ignore"):
        if options.layout == "RI":
            values = firsts + 1j * seconds
        else:
            magnitudes = 10 ** (firsts / 20) if options.layout == "DB" else firsts
            values = magnitudes * np.exp(1j * np.radians(seconds))
        if options.parameter == "S":
            normalised = (1 + values) / (1 - values)
        elif options.parameter == "Y":
            normalised = 1 / values
        else:
            normalised = values
        ohms = options.reference_ohms * normalised
        return np.where(np.isfinite(normalised), ohms, _OPEN_CIRCUIT_OHMS)
