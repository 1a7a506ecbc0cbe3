"""Printing the problems of a deck that is solved, each once and as soon as it is certain."""

from argparse import Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING

import boresight
from boresight.problems import Problem, ProblemKind
from boresight_app.cli.reporting import tell

if TYPE_CHECKING:
    from boresight.deck.deck import Deck
    from boresight.results import Results
    from boresight.verdict import Verdict


class Warnings:
    """Raises the deck's errors, and prints its warnings before it is solved.

    Rules of thumb wait for the verdict, which can make notes of them. Solve inside `with`, so that
    they are still printed if solving fails, which they may explain.
    """

    def __init__(self, deck: "Deck", options: Namespace, verifying: bool) -> None:
        deck.require_solvable(options.solver)
        self._file = options.deck
        self._told: set[Problem] = set()
        self._found = boresight.check(deck, options.solver)
        self._tell(p for p in self._found if not verifying or p.kind != ProblemKind.RULE_OF_THUMB)

    def __enter__(self) -> None:
        pass

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        if error_type:
            self._tell(self._found)

    def conclude(self, results: "Results", verdict: "Verdict") -> None:
        """Print the rest, but for the verdict's note, which only repeats its summary."""
        repeated = [problem for problem in verdict.problems if problem.severity == "note"]
        problems = verdict.applied_to([*self._found, *results.solver_problems])
        self._tell(problem for problem in problems if problem not in repeated)

    def _tell(self, problems: Iterable[Problem]) -> None:
        fresh = [problem for problem in problems if problem not in self._told]
        self._told.update(fresh)
        tell(fresh, self._file)
