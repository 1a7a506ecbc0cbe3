"""Reaching a verdict: which runs are checked, by what means, and what the findings add up to."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby

from boresight import progress
from boresight.analysis.effort import galerkin_seconds, run_seconds
from boresight.analysis.verdict import wording
from boresight.analysis.verdict.balance import balance_seconds, lossless_balance, power_balance
from boresight.analysis.verdict.causes import Disagreement, cause_of
from boresight.analysis.verdict.comparing import BETWEEN_MESHES, BETWEEN_METHODS, SecondSolve
from boresight.analysis.verdict.second_model import needs_real_soil, run_for_second_solve
from boresight.analysis.verdict.shared_errors import shared_errors
from boresight.model.run import Run
from boresight.model.support import run_refusals
from boresight.model.unverifiable import unverifiable_problems, why_unverifiable
from boresight.problems import DeckError, Problem, ProblemKind, Severity, in_order
from boresight.results import Results, RunResult
from boresight.solver.galerkin.division import USUAL, Meshing
from boresight.solver_names import GALERKIN
from boresight.verdict import Comparison, Status, Verdict

# The time that checking may take. It is estimated from the model and not measured, so that a
# verdict is the same on every machine.
BUDGET_SECONDS = 3.0
_FINER = Meshing(fineness=2)
_UNBALANCED = 1.1  # as a ratio either way: 0.4 dB in gain, and 10% in resistance
_TOO_SLOW = "a second solve would take a while (boresight verify does it)"


@dataclass
class _Findings:
    """What was found for one run."""

    result: RunResult
    balance: float | None = None  # the power balance, which is ideally 1
    comparison: Comparison | None = None
    mismatch: float = 0.0  # the comparison's difference over its tolerance; above 1 it is off
    disagreement: Disagreement | None = None  # None where only the mesh was varied
    why_unchecked: str = ""
    warnings: list[Problem] = field(default_factory=list)

    @property
    def imbalance(self) -> float:
        """The error in the power balance over its tolerance; above 1 it is off."""
        if self.balance is None:
            return 0.0
        return abs(math.log(max(self.balance, 1e-30), _UNBALANCED))


class _Budget:
    """The estimated seconds that are left for second solves."""

    def __init__(self, seconds: float) -> None:
        self.seconds_left = seconds

    def try_to_spend(self, seconds: float) -> bool:
        """Spend so many seconds if they are left, and return whether they were."""
        if seconds > self.seconds_left:
            return False
        self.seconds_left -= seconds
        return True

    def try_to_spend_on_galerkin(self, run: Run, meshing: Meshing) -> bool:
        """Spend the time that a Galerkin solve should take, and return whether it was left."""
        return self.seconds_left == math.inf or self.try_to_spend(
            galerkin_seconds(run, meshing, self.seconds_left)
        )


def verdict_of(results: Results, thorough: bool = False) -> Verdict:
    """Check whether results are to be trusted, and return a `Verdict`.

    An answer by NEC-2's method is solved again by Galerkin's, and one by Galerkin's on a finer
    mesh. The power balance is checked too, and each sweep is checked at its ends and its middle.
    Unless `thorough`, solves that would take more than a few seconds in all are left out, and the
    verdict says so. `Results.verdict` is this function without `thorough`.

    NEC-2's method errs where the radius of a wire steps, as it does in this dipole:

    >>> import boresight
    >>> stepped = boresight.parse('''
    ... GW 1 5 0 0 -0.1 0 0 0.1 0.008
    ... GW 2 5 0 0 0.1 0 0 0.24 0.001
    ... GW 3 5 0 0 -0.1 0 0 -0.24 0.001
    ... GE 0
    ... EX 0 1 3 0 1 0
    ... FR 0 1 0 0 300
    ... ''')
    >>> verdict = boresight.verdict_of(boresight.run(stepped), thorough=True)
    >>> print(verdict.status, verdict.better_solver)
    doubtful galerkin
    """
    samples = _runs_to_check(results)
    if not samples:
        return Verdict(Status.UNCHECKED, "this deck only stores a structure, so it has no answer")
    budget = _Budget(math.inf if thorough else BUDGET_SECONDS)
    findings = []
    for done, result in enumerate(samples):
        progress.advance("Checking the answer", done / len(samples))
        with progress.muted():
            findings.append(_check(result, results.card_line("GN", result.run.line), budget))
    with progress.muted():
        return _sum_up(findings)


def _runs_to_check(results: Results) -> list[RunResult]:
    """Return the runs to check: the middle of every sweep first, then the ends."""
    sweeps = [list(group) for _, group in groupby(results.runs, lambda result: result.run.line)]
    middles = [sweep[len(sweep) // 2] for sweep in sweeps]
    ends = [sweep[end] for sweep in sweeps for end in (0, -1)]
    return list(dict.fromkeys([*middles, *ends]))


def _check(result: RunResult, ground_line: int, budget: _Budget) -> _Findings:
    """Check one run. `ground_line` is the line to blame if the ground is at fault."""
    found = _Findings(result, warnings=shared_errors(result))
    if budget.try_to_spend(balance_seconds(result)):
        with suppress(DeckError):
            found.balance = power_balance(result)
    try:
        if result.solver == GALERKIN:
            _compare_meshes(found, budget)
            # A finer mesh cannot show the error of a model that simplifies the antenna.
            if found.mismatch <= 1 and _is_simplified(result.run):
                _compare_methods(found, ground_line, budget)
        else:
            _compare_methods(found, ground_line, budget)
    except DeckError as error:
        found.why_unchecked = f"the second solve failed ({error.problems[0].message})"
    if found.why_unchecked:
        found.warnings += unverifiable_problems(result.run, result.solver)
        # The power balance is the only check left. Soil hides it, and so do heavy losses, so then a
        # copy without them is solved.
        hidden = found.balance is None or result.efficiency_percent < 80
        seconds = run_seconds(result.run.bare(), result.solver) + balance_seconds(result)
        if hidden and budget.try_to_spend(seconds):
            with suppress(DeckError):
                found.balance = lossless_balance(result)
    return found


def _is_simplified(run: Run) -> bool:
    """Return whether the run simplifies the antenna, by MININEC ground or Leeson's correction."""
    return needs_real_soil(run.setup) or run.as_drawn() is not run


def _compare_meshes(found: _Findings, budget: _Budget) -> None:
    """Solve a Galerkin answer again on a mesh twice as fine, and record the outcome in `found`."""
    run = found.result.run.bare()
    if not budget.try_to_spend_on_galerkin(run, _FINER):
        found.why_unchecked = _TOO_SLOW
        return
    found.comparison = SecondSolve(run, _FINER).compared_with(found.result, BETWEEN_MESHES)
    found.mismatch = BETWEEN_MESHES.share_used_by(found.comparison)


def _compare_methods(found: _Findings, ground_line: int, budget: _Budget) -> None:
    """Solve `run_for_second_solve` by the Galerkin method, and record the outcome in `found`."""
    result = found.result
    run = run_for_second_solve(result.run)
    if refusal := next(run_refusals(run, GALERKIN), None):
        found.why_unchecked = why_unverifiable(result.run) or refusal.message
    elif not budget.try_to_spend_on_galerkin(run, USUAL):
        found.why_unchecked = _TOO_SLOW
    else:
        second = SecondSolve(run)
        comparison = second.compared_with(result, BETWEEN_METHODS)
        mismatch = BETWEEN_METHODS.share_used_by(comparison)
        # A comparison of meshes that is already there gives way only to one that fails.
        if found.comparison is None or mismatch > 1:
            found.comparison, found.mismatch = comparison, mismatch
            found.disagreement = Disagreement(result, second, comparison, ground_line)


def _verdict_problem(
    line: int, message: str, severity: Severity, segments: tuple[int, ...] = ()
) -> Problem:
    return Problem(line, message, severity, segments, ProblemKind.VERDICT)


def _feed_line(run: Run) -> int:
    """Return the line of the card that excites a run, or else that of the run itself."""
    if run.incident:
        return run.incident.line
    return run.sources[0].line if run.sources else run.line


def _sum_up(findings: list[_Findings]) -> Verdict:
    """Sum up the findings. The worst comparison leads, and any warning means doubt."""
    worst = max(findings, key=lambda found: (found.mismatch, found.comparison is not None))
    least_balanced = max(findings, key=lambda found: (found.imbalance, found.balance is not None))
    balance = least_balanced.balance
    comparison = worst.comparison
    line = _feed_line(worst.result.run)
    # A warning's figures differ across a sweep, so each line of the deck keeps only one: that of
    # the first run to be checked.
    by_line = {warning.line: warning for found in findings[::-1] for warning in found.warnings}
    doubts = list(by_line.values())
    better_solver = None
    if comparison and worst.mismatch > 1 and worst.disagreement:
        cause = cause_of(worst.disagreement)
        message = wording.disagreement(comparison, cause)
        doubts.insert(0, _verdict_problem(cause.line, message, "warning", cause.segments))
        if cause.blames_solver and _galerkin_would_mend(worst.result):
            better_solver = GALERKIN
    elif comparison and worst.mismatch > 1:
        doubts.insert(0, _verdict_problem(line, wording.unsettled(comparison), "warning"))
    elif balance is not None and least_balanced.imbalance > 1 and not least_balanced.comparison:
        doubts.insert(0, _imbalance_warning(least_balanced.result, balance))
    why_unchecked = next((found.why_unchecked for found in findings if found.why_unchecked), "")
    if doubts:
        status, summary = Status.DOUBTFUL, doubts[0].message
    elif why_unchecked:
        status, summary = Status.UNCHECKED, wording.unchecked(why_unchecked, balance)
    else:
        compared = [found.comparison for found in findings if found.comparison]
        status, summary = Status.CHECKED, wording.agreement(compared)
    problems = in_order(doubts or [_verdict_problem(line, summary, "note")])
    return Verdict(
        status,
        summary,
        problems,
        comparison,
        power_balance=balance,
        compared_all=not why_unchecked,
        better_solver=better_solver,
    )


def _galerkin_would_mend(result: RunResult) -> bool:
    """Return whether simply choosing the Galerkin solver would give the second answer."""
    refused = any(run_refusals(result.run, GALERKIN))
    return result.solver != GALERKIN and not refused and not _is_simplified(result.run)


def _imbalance_warning(result: RunResult, balance: float) -> Problem:
    """Warn that power is not conserved, blaming the patches if there are any, or else the feed."""
    structure = result.run.setup.structure
    line = _feed_line(result.run)
    remedy = "look for steps in radius, sharp junctions, and unequal segments at the source"
    if len(structure.patches):
        line = int(structure.patches.line[0])
        remedy = "patches must close a surface and face outwards; use more, or a grid of wires"
    return _verdict_problem(
        line, wording.unbalanced(balance, result.frequency_mhz, remedy), "warning"
    )
