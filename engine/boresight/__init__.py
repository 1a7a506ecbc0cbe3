"""Boresight's engine: read NEC decks, solve them by the method of moments, get numpy arrays."""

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

_HOMES = {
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
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
