"""Boresight's engine: read NEC decks, solve them by the method of moments, get numpy arrays.

`load` or `parse` reads a deck, `check` looks for faults in it, and `run` solves it. `Results` has
the impedances, currents and fields, and a `Verdict` on whether to trust them. Lengths are in
metres, frequencies in MHz and angles in degrees. Voltages, currents and fields are complex peak
values, with time as exp(+j omega t).

This is a dipole for the 20 m band in free space: a wire of 21 segments, 10.3 m long and 1 mm in
radius, with 1 V across its middle segment.

>>> import boresight
>>> dipole = boresight.parse('''
... GW 1 21 0 -5.15 0 0 5.15 0 0.001
... GE 0
... EX 0 1 11 0 1 0
... FR 0 1 0 0 14.15
... ''')
>>> results = boresight.run(dipole)
>>> print(f"{results.runs[0].impedance_ohm[0]:.1f} ohm, {results.verdict.status}")
72.4+2.5j ohm, checked
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from boresight.analysis.average_gain import average_gain_test, radiation_efficiency
    from boresight.analysis.verdict import verdict_of
    from boresight.deck.deck import Deck, check, load, parse
    from boresight.execution import run
    from boresight.formats.report import report
    from boresight.problems import DeckError, Problem
    from boresight.results import Results, RunResult
    from boresight.verdict import Verdict

__version__ = "1.0.0"

__all__ = [
    "Deck",
    "DeckError",
    "Problem",
    "Results",
    "RunResult",
    "Verdict",
    "average_gain_test",
    "check",
    "load",
    "parse",
    "radiation_efficiency",
    "report",
    "run",
    "verdict_of",
]

_NAMES_BY_MODULE = {
    "analysis.average_gain": ("average_gain_test", "radiation_efficiency"),
    "analysis.verdict": ("verdict_of",),
    "deck.deck": ("Deck", "check", "load", "parse"),
    "execution": ("run",),
    "formats.report": ("report",),
    "problems": ("DeckError", "Problem"),
    "results": ("Results", "RunResult"),
    "verdict": ("Verdict",),
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that reading a deck does not wait for numba and scipy.
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
