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
from boresight.analysis.goals import Goal, shared_direction
from boresight.analysis.sweeps import Design
from boresight.constants import Array
from boresight.deck.deck import Deck
from boresight.deck.editing import rounded, variable
from boresight.execution import solve_all
from boresight.problems import DeckError, Problem, fault
from boresight.solver_names import AUTO, SolverName

Method = Literal["local", "global"]

_FAILED = 1e6  # the cost of a design that cannot be solved
_POPULATION = 6  # for each symbol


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


def _evaluate(design: Design, goals: Sequence[Goal], values: dict[str, float]) -> Candidate:
    try:
        deck = design.deck(values)
        wanted = {mhz for goal in goals for mhz in goal.frequencies_mhz or [None]}
        runs = {mhz: deck.run_at(mhz).bare() for mhz in wanted}
        rising = sorted(runs, key=lambda mhz: runs[mhz].frequency_mhz)
        solved = solve_all([runs[mhz] for mhz in rising], design.solver)
        results = dict(zip(rising, solved, strict=True))
        cost, achieved = 0.0, []
        for goal in goals:
            found = [
                goal.value(results[f], deck.reference_ohms) for f in goal.frequencies_mhz or [None]
            ]
            cost += sum(map(goal.cost, found)) / len(found)
            achieved.append(
                goal.describe(min(found) if goal.kind in ("gain", "fb") else max(found))
            )
    except DeckError as error:
        if not design.is_to_blame(error):
            raise
        return Candidate(values, _FAILED, failure=str(error))
    return Candidate(values, cost if math.isfinite(cost) else _FAILED, tuple(achieved))


class _Finished(Exception):
    """Ends scipy's search, since the goals are met or the evaluations are used up."""


class _Broken(Exception):
    """Carries a fault of the computer or the cluster past scipy, which replaces a ValueError."""

    def __init__(self, error: DeckError) -> None:
        self.error = error


class _Search:
    """Scores points of the unit cube, and keeps the best."""

    def __init__(
        self,
        evaluate: Callable[[dict[str, float]], Candidate],
        bounds: Mapping[str, tuple[float, float]],
        budget: int,
        executor: Executor | None,
        improved: Callable[[Candidate], None],
    ) -> None:
        self._evaluate, self._names, self._executor = evaluate, list(bounds), executor
        self._low, self._high = np.array(list(bounds.values()), float).T
        self._improved, self.budget, self.count = improved, budget, 0
        self.best = Candidate({}, math.inf)

    def place(self, values: Mapping[str, float]) -> Array:
        """Return the point of the unit cube for these values; 0 and 1 are the bounds."""
        at = np.array([values[name] for name in self._names])
        return np.clip((at - self._low) / (self._high - self._low), 0, 1)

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
                found = list(parallel.each("", self._evaluate, trials, executor))
        except DeckError as error:
            raise _Broken(error) from None
        self.count += len(found)
        if (best := min(found, key=lambda candidate: candidate.cost)).cost < self.best.cost:
            self.best = best
            self._improved(best)
        if best.cost == 0:
            raise _Finished
        return np.array([candidate.cost for candidate in found])

    def descend(self, start: Array) -> None:
        """Nelder and Mead's simplex, started afresh while that still helps."""
        from scipy.optimize import minimize

        while True:
            before = self.best.cost
            simplex = np.vstack([start, start + np.diag(np.where(start > 0.8, -0.15, 0.15))])
            options = {
                "initial_simplex": simplex,
                "xatol": 1e-4,
                "fatol": 1e-3,
                "adaptive": len(start) > 2,
            }
            # Folded at the bounds, since clipping would flatten the simplex onto them.
            minimize(
                lambda x: self.costs(1 - abs(x[:, None] % 2 - 1))[0],
                start,
                method="Nelder-Mead",
                options=options,
            )
            if self.best.cost > before - 0.01:
                return
            start = self.place(self.best.values)

    def evolve(self, start: Array, seed: int) -> None:
        """Spend most of the evaluations on Storn and Price's differential evolution."""
        from scipy.optimize import differential_evolution

        generations = max(int(0.7 * self.budget / max(_POPULATION * len(start), 12)) - 1, 1)
        differential_evolution(
            self.costs,
            [(0, 1)] * len(start),
            maxiter=generations,
            popsize=max(_POPULATION, -(-12 // len(start))),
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
    aimed = [replace(goal, direction=goal.direction or shared_direction(goals)) for goal in goals]
    budget = evaluations or 300 * len(bounds) * (2 if method == "global" else 1)
    search = _Search(partial(_evaluate, design, aimed), bounds, budget, executor, improved)
    start, stopped = search.place({name: variable(deck, name).value for name in bounds}), False
    try:
        with suppress(_Finished):
            search.costs(start[:, None])
            if method == "global" or search.best.failure:
                search.evolve(start, seed)
            search.descend(search.place(search.best.values))
    except (progress.Cancelled, KeyboardInterrupt):
        stopped = True
        if not search.best.achieved:
            raise
    except _Broken as broken:
        if not search.best.achieved:
            raise broken.error from None
        values = ", ".join(f"{name} = {value:.7g}" for name, value in search.best.values.items())
        kept = Problem(0, f"the best design until then had {values}", "note")
        raise DeckError(*broken.error.problems, kept) from None
    if search.best.cost >= _FAILED:
        raise fault(0, f"no design within the bounds could be solved; {search.best.failure}")
    winner, tested = design.deck(search.best.values), None
    with suppress(DeckError), progress.watching():  # a stop must not lose the check
        mhz = next((f for goal in goals for f in goal.frequencies_mhz), None)
        tested = average_gain_test(winner, frequency_mhz=mhz, solver=solver)
    places = zip(bounds, search.place(search.best.values), strict=True)
    pressed = tuple(name for name, at in places if abs(at - 0.5) > 0.495 and search.best.cost)
    return Optimum(search.best, winner.text, search.count, stopped, pressed, tested)
