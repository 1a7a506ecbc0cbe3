"""Varying a deck's symbols to meet goals."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from boresight import parallel, progress
from boresight.analysis.average_gain import AverageGain, average_gain_test
from boresight.analysis.goals import PATTERN_KINDS, Goal, shared_direction
from boresight.analysis.sweeps import Design
from boresight.constants import Array
from boresight.deck.deck import Deck
from boresight.deck.editing import rounded, variable
from boresight.execution import solve_all
from boresight.problems import DeckError, Problem, fault
from boresight.solver_names import AUTO, SolverName

Method = Literal["local", "global"]

_FAILED_COST = 1e6  # the cost of a design that cannot be solved
_EVALUATIONS_A_SYMBOL = 300  # by default, and twice as many for a global search
_AT_BOUND = 0.495  # a symbol further than this share of its range from the middle is at a bound
# For the simplex search.
_SIMPLEX_SIDE = 0.15  # of each symbol's range
_WORTH_RESTARTING = 0.01  # the least fall in cost after which the search is started again
# For differential evolution.
_MEMBERS_A_SYMBOL = 6
_LEAST_MEMBERS = 12
_EVOLUTION_SHARE = 0.7  # of the evaluations; the rest are left for the simplex search


@dataclass(frozen=True)
class Candidate:
    """One design that was tried: its symbols' values, and the sum of its goals' costs."""

    values: dict[str, float]  # by symbol
    cost: float  # lower is better
    achieved: tuple[str, ...] = ()  # each goal's figure at its worst frequency, in words
    failure: str = ""  # why it could not be solved, if it could not


@dataclass(frozen=True)
class Optimum:
    """The best design that a search found, and how the search went."""

    best: Candidate  # the design of least cost
    text: str  # the deck with those values
    evaluations: int  # how many designs were tried
    stopped: bool  # whether it was cancelled before it had finished
    at_bounds: tuple[str, ...]  # symbols that the search pressed against a bound
    average_gain: AverageGain | None  # of the winner; None if it cannot be tested


def _frequencies_of(goal: Goal) -> Sequence[float | None]:
    """Return a goal's frequencies in MHz, in which None stands for the deck's first."""
    return goal.frequencies_mhz or [None]


def _evaluate(design: Design, goals: Sequence[Goal], values: dict[str, float]) -> Candidate:
    """Solve the design with these values for its symbols, and add up the costs of the goals.

    A goal costs the mean over its frequencies. A design that cannot be solved has `_FAILED_COST`.
    """
    try:
        deck = design.deck(values)
        wanted = {mhz for goal in goals for mhz in _frequencies_of(goal)}
        runs = {mhz: deck.run_at(mhz).bare() for mhz in wanted}
        rising = sorted(runs, key=lambda mhz: runs[mhz].frequency_mhz)
        solved = solve_all([runs[mhz] for mhz in rising], design.solver)
        results = dict(zip(rising, solved, strict=True))
        cost = 0.0
        achieved = []
        for goal in goals:
            figures = [
                goal.value(results[mhz], deck.reference_ohms) for mhz in _frequencies_of(goal)
            ]
            cost += sum(map(goal.cost, figures)) / len(figures)
            worst = min(figures) if goal.kind in PATTERN_KINDS else max(figures)
            achieved.append(goal.describe(worst))
    except DeckError as error:
        if not design.is_to_blame(error):
            raise
        return Candidate(values, _FAILED_COST, failure=str(error))
    return Candidate(values, cost if math.isfinite(cost) else _FAILED_COST, tuple(achieved))


class _Finished(Exception):
    """Ends scipy's search, since the goals are met or the evaluations are used up."""


class _ComputerFault(Exception):
    """Carries a `DeckError` from the computer or the cluster out through scipy's search.

    A `DeckError` is a `ValueError`, which scipy would replace with an error of its own.
    """

    def __init__(self, error: DeckError) -> None:
        self.error = error


class _Search:
    """Tries designs, counts them, and keeps the best.

    A design is a point of the unit cube, in which each symbol runs from 0 at its lower bound to 1
    at its upper.
    """

    def __init__(
        self,
        evaluate: Callable[[dict[str, float]], Candidate],
        bounds: Mapping[str, tuple[float, float]],
        budget: int,
        executor: Executor | None,
        improved: Callable[[Candidate], None],
    ) -> None:
        self._evaluate = evaluate
        self._executor = executor
        self._improved = improved
        self._names = list(bounds)
        self._low, self._high = np.array(list(bounds.values()), float).T
        self.budget = budget  # the evaluations that are allowed
        self.count = 0  # those that have been made
        self.best = Candidate({}, math.inf)

    def point_of(self, values: Mapping[str, float]) -> Array:
        """Return the point of the unit cube for these values; 0 and 1 are the bounds."""
        at = np.array([values[name] for name in self._names])
        return np.clip((at - self._low) / (self._high - self._low), 0, 1)

    def symbols_at_bounds(self) -> tuple[str, ...]:
        """Return the symbols of the best design that are at a bound, unless it meets its goals."""
        if self.best.cost == 0:
            return ()
        shares = zip(self._names, self.point_of(self.best.values), strict=True)
        return tuple(name for name, share in shares if abs(share - 0.5) > _AT_BOUND)

    def costs(self, points: Array) -> Array:
        """Return the cost of each column of `points`, whose shape is (symbols, candidates)."""
        if self.count >= self.budget:
            raise _Finished
        progress.advance("Optimising", self.count / self.budget)
        # Rounded first, so that the winner is exactly what is written into the deck.
        rows = (self._low + points.T * (self._high - self._low)).tolist()
        trials = [dict(zip(self._names, map(rounded, row), strict=True)) for row in rows]
        executor = self._executor if len(trials) > 1 else None
        try:
            with progress.muted():
                candidates = list(parallel.each("", self._evaluate, trials, executor))
        except DeckError as error:
            raise _ComputerFault(error) from None
        self.count += len(candidates)
        best = min(candidates, key=lambda candidate: candidate.cost)
        if best.cost < self.best.cost:
            self.best = best
            self._improved(best)
        if best.cost == 0:
            raise _Finished
        return np.array([candidate.cost for candidate in candidates])

    def simplex_search(self, start: Array) -> None:
        """Run Nelder and Mead's simplex search, and restart it from its best while that helps."""
        from scipy.optimize import minimize

        while True:
            before = self.best.cost
            # A side that would come near the upper bound goes the other way.
            sides = np.where(start > 0.8, -_SIMPLEX_SIDE, _SIMPLEX_SIDE)
            simplex = np.vstack([start, start + np.diag(sides)])
            options = {
                "initial_simplex": simplex,
                "xatol": 1e-4,
                "fatol": 1e-3,
                "adaptive": len(start) > 2,
            }
            minimize(self._folded_cost, start, method="Nelder-Mead", options=options)
            if self.best.cost > before - _WORTH_RESTARTING:
                return
            start = self.point_of(self.best.values)

    def _folded_cost(self, point: Array) -> float:
        """Return the cost of one point, reflected back into the cube if it is outside.

        Clipping it instead would flatten the simplex onto the bounds.
        """
        folded = 1 - abs(point % 2 - 1)
        return self.costs(folded[:, None])[0]

    def evolutionary_search(self, start: Array, seed: int) -> None:
        """Spend most of the evaluations on Storn and Price's differential evolution."""
        from scipy.optimize import differential_evolution

        members = max(_MEMBERS_A_SYMBOL * len(start), _LEAST_MEMBERS)
        # scipy does not count the first population as a generation.
        generations = max(int(_EVOLUTION_SHARE * self.budget / members) - 1, 1)
        differential_evolution(
            self.costs,
            [(0, 1)] * len(start),
            maxiter=generations,
            popsize=math.ceil(members / len(start)),
            tol=0,
            atol=0.01,
            seed=seed,
            polish=False,
            updating="deferred",
            x0=np.clip(start, 1e-12, 1 - 1e-12),
            vectorized=True,
        )


def optimise(
    deck: Deck,
    bounds: Mapping[str, tuple[float, float]],
    goals: Sequence[Goal],
    method: Method = "local",
    *,
    seed: int = 0,
    evaluations: int | None = None,
    solver: SolverName = AUTO,
    executor: Executor | None = None,
    improved: Callable[[Candidate], None] = lambda best: None,
) -> Optimum:
    """Vary a deck's symbols to meet the goals, and return the best design found.

    `bounds` gives the lowest and highest value of each symbol, by name. The "local" method is a
    simplex search from the deck's values; "global" first runs differential evolution, which `seed`
    makes repeatable and `executor` can share out. `evaluations` limits the designs tried, and
    `improved` is called with each new best. If the search is cancelled, the best so far is still
    returned. A fault of the computer or the cluster raises `DeckError`.
    """
    design = Design.of(deck, solver)
    if not bounds or not goals:
        raise fault(0, "the optimiser needs a symbol to vary and a goal")
    for name, (low, high) in bounds.items():
        if not -1e30 < low < high < 1e30:
            raise fault(0, f"the bounds of {name} must be finite, with the lower first")
    directed_goals = [
        replace(goal, direction=goal.direction or shared_direction(goals)) for goal in goals
    ]
    budget = evaluations or _EVALUATIONS_A_SYMBOL * len(bounds) * (2 if method == "global" else 1)
    search = _Search(partial(_evaluate, design, directed_goals), bounds, budget, executor, improved)
    start = search.point_of({name: variable(deck, name).value for name in bounds})
    stopped = False
    try:
        with suppress(_Finished):
            search.costs(start[:, None])
            if method == "global" or search.best.failure:
                search.evolutionary_search(start, seed)
            search.simplex_search(search.point_of(search.best.values))
    except (progress.Cancelled, KeyboardInterrupt):
        stopped = True
        if not search.best.achieved:
            raise
    except _ComputerFault as failure:
        if not search.best.achieved:
            raise failure.error from None
        values = ", ".join(f"{name} = {value:.7g}" for name, value in search.best.values.items())
        note = Problem(0, f"the best design until then had {values}", "note")
        raise DeckError(*failure.error.problems, note) from None
    if search.best.cost >= _FAILED_COST:
        raise fault(0, f"no design within the bounds could be solved; {search.best.failure}")
    winner = design.deck(search.best.values)
    average_gain = None
    # Watching afresh hides any cancel, so that a search that was stopped still gets its test.
    with suppress(DeckError), progress.watching():
        first_mhz = next((mhz for goal in goals for mhz in goal.frequencies_mhz), None)
        average_gain = average_gain_test(winner, frequency_mhz=first_mhz, solver=solver)
    return Optimum(
        search.best, winner.text, search.count, stopped, search.symbols_at_bounds(), average_gain
    )
