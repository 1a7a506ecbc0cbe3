"""How commands print: answers go to the standard output, and problems to the standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from boresight.problems import DeckError, Problem, Refusal

EXIT_BAD_INPUT = 2  # the exit status when the deck or an argument is at fault
# These are for the user to put right, so they are printed with no traceback.
USER_ERRORS = (DeckError, Refusal, MemoryError, OSError)


def print_answer(lines: Iterable[str], as_json: dict[str, Any] | None = None) -> None:
    """Print the lines, or the JSON in their place if there is any."""
    text = "\n".join(lines) if as_json is None else json.dumps(as_json, allow_nan=False)
    print(text, flush=True)


def print_problems(problems: Iterable[Problem], file: str | None) -> None:
    """Print a line for each problem on the standard error, with "?" for unprintable characters."""
    for problem in problems:
        text = problem.describe(file or "boresight")
        print("".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    """Return the problems that describe an exception, which is one of `USER_ERRORS`."""
    if isinstance(error, DeckError):
        return error.problems
    if isinstance(error, MemoryError):
        return (Problem(0, "there is not enough free memory for this"),)
    return (Problem(0, str(getattr(error, "strerror", None) or error)),)


def print_error(error: Exception, deck: str | None) -> None:
    """Print one of `USER_ERRORS`, under the name of the file that it concerns, or the deck's."""
    print_problems(problems_of(error), getattr(error, "filename", None) or deck)
