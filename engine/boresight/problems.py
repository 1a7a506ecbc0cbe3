"""Errors, warnings and notes about a deck, each tied to its line."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, get_args

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)  # the gravest first


class ProblemKind(StrEnum):
    """What a problem is about, for code that must tell them apart. Messages are for people."""

    GENERAL = "general"
    NO_WIRES = "no wires"  # the model is still empty
    NO_SOURCE = "no source"  # nothing drives the model yet
    RULE_OF_THUMB = "rule of thumb"  # only a risk; a note once the answer is checked
    VERDICT = "verdict"  # what checking the answer found
    COMPUTER = "computer"  # memory or a cluster failed, through no fault of the model


@dataclass(frozen=True)
class Problem:
    """An error, a warning or a note about a deck, tied to the line that it concerns.

    An error stops the deck from being solved, a warning says that the answer may be wrong, and a
    note only informs. The `message` is for people; code should look at `severity` and `kind`.

    >>> import boresight
    >>> problem = boresight.Problem(3, "the wire is too thick", "warning")
    >>> print(problem.describe("yagi.nec"))
    yagi.nec:3: warning: the wire is too thick
    """

    line: int  # counted from 1; 0 for the deck as a whole
    message: str  # what is wrong, in words for people
    severity: Severity = "error"  # "error", "warning" or "note"
    segments: tuple[int, ...] = ()  # indices into the structure, for a viewer to highlight
    kind: ProblemKind = ProblemKind.GENERAL  # what sort of problem it is, for code to act on

    def describe(self, file: str = "deck") -> str:
        """Return the problem as compilers print theirs, such as `yagi.nec:7: warning: ...`."""
        label = "" if self.severity == "error" else f"{self.severity}: "
        return f"{file}:{max(self.line, 1)}: {label}{self.message}"


class DeckError(ValueError):
    """Raised when a deck, or an argument about it, is at fault. `problems` lists every error.

    Here the source, on line 4 of the text, is on a wire that does not exist:

    >>> import boresight
    >>> deck = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 2 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> try:
    ...     boresight.run(deck)
    ... except boresight.DeckError as error:
    ...     print([(problem.line, problem.severity) for problem in error.problems])
    [(4, 'error')]
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(
            f"line {p.line}: {p.message}" if p.line else p.message for p in self.problems
        )


class Refusal(ValueError):
    """A fault found by code that does not know its line; the caller that does adds it."""

    kind = ProblemKind.GENERAL


class Shortage(Refusal):
    """The computer lacks the memory for something, which another computer might have."""

    kind = ProblemKind.COMPUTER


def fault(line: int, message: str, kind: ProblemKind = ProblemKind.GENERAL) -> DeckError:
    """Return an error, to be raised, with one problem on that line; 0 means the whole deck."""
    return DeckError(Problem(line, message, kind=kind))


def errors(problems: Iterable[Problem]) -> list[Problem]:
    """Return the problems that are errors, without the warnings and notes."""
    return [problem for problem in problems if problem.severity == "error"]


def in_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Return the problems sorted by line, with repeats dropped."""
    return tuple(sorted(dict.fromkeys(problems), key=lambda problem: problem.line))
