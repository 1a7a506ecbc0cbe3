"""The verdict on an answer, and the figures behind it. `analysis.verdict` does the checking."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from boresight.problems import Problem, ProblemKind, in_order


class Status(StrEnum):
    """How far an answer is to be trusted."""

    CHECKED = "checked"  # a second solve agrees
    DOUBTFUL = "doubtful"  # something is wrong, and a warning says what
    UNCHECKED = "unchecked"  # nothing was found, but there was no second solve


@dataclass(frozen=True)
class Answer:
    """The figures by which two solves of one model are compared."""

    solver: str  # the method that gave it; see `solver_names`
    impedances_ohm: tuple[complex, ...]  # of each source
    gain_dbi: float | None  # at the peak; None where there is no far field
    received_a: complex | None = None  # under an incident field, where the current is largest


@dataclass(frozen=True)
class Comparison:
    """An answer beside that of a second solve, at the same frequency."""

    frequency_mhz: float  # at which the two were compared
    first: Answer  # the answer that is being checked
    second: Answer  # the answer of the second solve
    source: int  # index of the source whose impedances differ most
    # Of that impedance, or of the received current, as a share of the second. Where it was large,
    # this is the least found with the second solve's frequency moved by up to 0.5%.
    difference: float
    at_antenna: bool = False  # the impedances are those past each source's feed chain

    @property
    def gain_difference_db(self) -> float:
        """How far apart the two peak gains are, in dB. It is 0 where there is no far field."""
        if self.first.gain_dbi is None or self.second.gain_dbi is None:
            return 0.0
        return abs(self.first.gain_dbi - self.second.gain_dbi)


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is to be trusted, and why.

    `status` is "checked" if a second solve agrees, "doubtful" if something is wrong, and
    "unchecked" if nothing was found but there was no second solve. `summary` says so in words, and
    `comparison` has the figures of the two solves.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> verdict = boresight.run(dipole).verdict
    >>> print(verdict.status)
    checked
    >>> verdict.comparison.first.solver, verdict.comparison.second.solver
    ('nec2', 'galerkin')
    >>> round(verdict.power_balance, 2)
    1.0
    """

    status: Status  # checked, doubtful or unchecked
    summary: str  # one sentence for the user
    problems: tuple[Problem, ...] = ()  # the warnings, or else one note that holds the summary
    comparison: Comparison | None = None  # at the frequency where the two differ most
    power_balance: float | None = None  # power radiated and lost over power put in; ideally 1
    compared_all: bool = False  # every run that was sampled had a second solve
    better_solver: str | None = None  # choosing this solver would give the second answer

    def applied_to(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        """Return a deck's problems with the verdict's own.

        Once a second solve has measured the error, the rules of thumb that guess at it are notes.
        """
        settled = ProblemKind.RULE_OF_THUMB if self.compared_all else None
        others = (replace(p, severity="note") if p.kind == settled else p for p in problems)
        return in_order([*self.problems, *others])
