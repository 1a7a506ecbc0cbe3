"""Printing the problems of a deck that is solved, each once and as soon as it is certain."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import boresight
from boresight.problems import Problem, ProblemKind
from boresight_app.cli.reporting import print_problems
from boresight_app.cli.terminal import progress_bar

if TYPE_CHECKING:
    from boresight.deck.deck import Deck
    from boresight.model.run import Run
    from boresight.results import Results, RunResult
    from boresight.verdict import Verdict

SKIPPED = "--no-verify skipped the second solve"


class Warnings:
    """Prints the problems of one deck. Making it raises the deck's errors and prints its warnings.

    If the answer is to be verified, the warnings that are only rules of thumb are held back, since
    a good verdict turns them into notes. Solve inside `with`, so that they are still printed if
    solving fails, which they may explain.
    """

    def __init__(self, deck: "Deck", options: Namespace, verifying: bool) -> None:
        deck.require_solvable(options.solver)
        self._deck = deck
        self._file = options.deck
        self._solver = options.solver
        self._verifying = verifying
        self._printed: set[Problem] = set()
        self._problems = boresight.check(deck, options.solver)
        certain: Iterable[Problem] = self._problems
        if verifying:
            certain = [problem for problem in certain if problem.kind != ProblemKind.RULE_OF_THUMB]
        self._print_once(certain)

    def __enter__(self) -> None:
        pass

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        if error_type:
            self._print_once(self._problems)

    def print_remaining(self, results: "Results", verdict: "Verdict") -> None:
        """Print the remaining problems, except the note that repeats the verdict's summary."""
        repeated = [problem for problem in verdict.problems if problem.severity == "note"]
        problems = verdict.applied_to([*self._problems, *results.solver_problems])
        self._print_once(problem for problem in problems if problem not in repeated)

    def spot_check(self, work: "Sequence[Run | RunResult]") -> "tuple[Results, Verdict]":
        """Check what was solved, print the remaining problems, and return the results and verdict.

        This is for a command whose output has no line for the verdict.
        """
        from boresight.analysis.spot_check import as_results, spot_check
        from boresight.verdict import Status, Verdict

        if self._verifying:
            with progress_bar():
                results, verdict = spot_check(self._deck, work, self._solver)
        else:
            results = as_results(self._deck, work, self._solver)
            verdict = Verdict(Status.UNCHECKED, SKIPPED)
        self.print_remaining(results, verdict)
        if self._verifying and verdict.status == Status.UNCHECKED:
            self._print_once([Problem(0, f"unchecked: {verdict.summary}", "note")])
        return results, verdict

    def _print_once(self, problems: Iterable[Problem]) -> None:
        new = [problem for problem in problems if problem not in self._printed]
        self._printed.update(new)
        print_problems(new, self._file)
