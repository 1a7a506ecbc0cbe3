"""Printing the problems of a deck that is solved, each once and as soon as it is certain."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import boresight
from boresight.problems import Problem, ProblemKind
from boresight_app.cli.reporting import tell
from boresight_app.cli.terminal import progress_bar

if TYPE_CHECKING:
    from boresight.deck.deck import Deck
    from boresight.model.run import Run
    from boresight.results import Results, RunResult
    from boresight.verdict import Verdict

SKIPPED = "--no-verify skipped the second solve"


class Warnings:
    """The problems of one deck. Making it raises the deck's errors, and prints its warnings.

    Rules of thumb wait for the verdict, which can make notes of them. Solve inside `with`, so that
    they are still printed if solving fails, which they may explain.
    """

    def __init__(self, deck: "Deck", options: Namespace, verifying: bool) -> None:
        deck.require_solvable(options.solver)
        self._deck, self._file = deck, options.deck
        self._solver, self._verifying = options.solver, verifying
        self._told: set[Problem] = set()
        self._found = boresight.check(deck, options.solver)
        self._tell(p for p in self._found if not verifying or p.kind != ProblemKind.RULE_OF_THUMB)

    def __enter__(self) -> None:
        pass

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        if error_type:
            self._tell(self._found)

    def conclude(self, results: "Results", verdict: "Verdict") -> None:
        """Print the remaining problems, except the note that repeats the verdict's summary."""
        repeated = [problem for problem in verdict.problems if problem.severity == "note"]
        problems = verdict.applied_to([*self._found, *results.solver_problems])
        self._tell(problem for problem in problems if problem not in repeated)

    def spot_check(self, work: "Sequence[Run | RunResult]") -> "tuple[Results, Verdict]":
        """Judge what was solved and print the rest, for a command whose output has no verdict."""
        from boresight.analysis.spot_check import results_among, spot_check
        from boresight.verdict import Status, Verdict

        if self._verifying:
            with progress_bar():
                results, verdict = spot_check(self._deck, work, self._solver)
        else:
            results = results_among(self._deck, work, self._solver)
            verdict = Verdict(Status.UNCHECKED, SKIPPED)
        self.conclude(results, verdict)
        if self._verifying and verdict.status == Status.UNCHECKED:
            self._tell([Problem(0, f"unchecked: {verdict.summary}", "note")])
        return results, verdict

    def _tell(self, problems: Iterable[Problem]) -> None:
        fresh = [problem for problem in problems if problem not in self._told]
        self._told.update(fresh)
        tell(fresh, self._file)
