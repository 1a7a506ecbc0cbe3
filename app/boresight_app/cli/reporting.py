"""How commands print: answers go to the standard output, and problems to the standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from boresight.problems import DeckError, Problem, Refusal

AT_FAULT = 2  # the exit status when the deck or an argument is at fault
FAULTS = (DeckError, Refusal, MemoryError, OSError)  # the user's to mend, so shown with no trace


def show(lines: Iterable[str], as_json: dict[str, Any] | None = None) -> None:
    """Print the lines, or the JSON in their place if there is any."""
    text = "\n".join(lines) if as_json is None else json.dumps(as_json, allow_nan=False)
    print(text, flush=True)


def tell(problems: Iterable[Problem], file: str | None) -> None:
    """Print a line for each problem on the standard error, with "?" for unprintable characters."""
    for problem in problems:
        text = problem.describe(file or "boresight")
        print("".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    """Return the problems that describe an exception, which is one of `FAULTS`."""
    if isinstance(error, DeckError):
        return error.problems
    if isinstance(error, MemoryError):
        return (Problem(0, "there is not enough free memory for this"),)
    return (Problem(0, str(getattr(error, "strerror", None) or error)),)


def tell_fault(error: Exception, deck: str | None) -> None:
    """Print one of `FAULTS`, under the name of the file that it concerns or else of the deck."""
    tell(problems_of(error), getattr(error, "filename", None) or deck)
