"""The verdict on work that was not a whole deck's: one frequency, another sweep, or a study."""

from collections.abc import Sequence
from functools import partial

from boresight.analysis.effort import run_seconds
from boresight.analysis.verdict import verdict_of
from boresight.analysis.verdict.judging import BUDGET_SECONDS
from boresight.deck.deck import Deck, check
from boresight.execution import solve
from boresight.model.run import Run
from boresight.problems import DeckError
from boresight.results import Results, RunResult
from boresight.solver_names import AUTO, SolverName
from boresight.verdict import Status, Verdict


def as_results(deck: Deck, work: Sequence[Run | RunResult], solver: SolverName) -> Results:
    """Return the results among `work` as `Results`, as if the deck asked for nothing else."""
    cards = tuple((card.name, card.line) for card in deck.cards)
    solved = tuple(item for item in work if isinstance(item, RunResult))
    return Results(deck.models, solved, partial(check, deck, solver), (), cards)


def spot_check(
    deck: Deck, work: Sequence[Run | RunResult], solver: SolverName = AUTO
) -> tuple[Results, Verdict]:
    """Judge some of a deck's results, or runs whose results were not kept.

    Of such runs, the first, middle and last are solved again, if that is quick.
    """
    runs = [item for item in work if isinstance(item, Run)]
    ends_and_middle = sorted({0, len(runs) // 2, len(runs) - 1}) if runs else []
    sampled = [runs[i].bare() for i in ends_and_middle]
    if sum(run_seconds(run, solver) for run in sampled) > BUDGET_SECONDS:
        why = "checking this answer would take a while (boresight verify does it)"
        return as_results(deck, work, solver), Verdict(Status.UNCHECKED, why)
    try:
        results = as_results(deck, [*work, *(solve(run, solver) for run in sampled)], solver)
    except DeckError as error:
        why = f"the model as it stands cannot be solved ({error.problems[0].message})"
        return as_results(deck, work, solver), Verdict(Status.UNCHECKED, why)
    return results, verdict_of(results)
