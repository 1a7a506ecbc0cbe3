"""Building a design of the gallery: trimming it by solving, and then matching it."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from boresight import progress
from boresight.analysis.cuts import pattern_over
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.constants import Array
from boresight.deck.deck import Deck, parse
from boresight.deck.gallery import design_named
from boresight.deck.gallery.design import Design
from boresight.deck.gallery.draft import Draft, Feed, Goal, Impedance, Phase, RearNull, Resonance
from boresight.deck.gallery.form import Conditions, Form, conditions_of
from boresight.deck.gallery.writing import deck_text
from boresight.execution import run, solve
from boresight.model.requests import Steps
from boresight.problems import Problem, fault, in_order
from boresight.results import Results, RunResult

_WORST_SWR = 2.0  # a design that cannot do better is refused
_NEGLIGIBLE_MISS = 2e-3  # the largest miss that counts as none; misses are in radians or nepers
_DERIVATIVE_STEP = 1e-4  # in the logarithm of a variable
_MOST_STEPS = 25  # of the search


@dataclass(frozen=True)
class Built:
    """A tuned deck, with its solution."""

    design: Design  # the gallery's entry that it was built from
    deck: Deck  # with its dimensions trimmed
    results: Results  # of solving that deck

    @property
    def result(self) -> RunResult:
        """The solution at the design's frequency."""
        return self.results.runs[0]

    @property
    def text(self) -> str:
        """The deck's text, ready to be saved."""
        return self.deck.text

    @property
    def swr(self) -> float:
        """The SWR at the design's frequency, against the deck's Z0."""
        return float(swr(self.result.impedance_ohm[0], self.deck.reference_ohms))

    def figures(self) -> str:
        """Return its SWR and its peak gain, in words."""
        peak = beam(self.result)
        figures = (
            f"SWR {self.swr:.2f} on {self.deck.reference_ohms:g} ohms, {peak.peak_dbi:.1f} dBi"
        )
        if self.result.run.setup.ground.present:
            figures += f" at {peak.take_off_deg:.0f} degrees up"
        if self.design.beam == "+x":
            figures += f", F/B {peak.front_to_back_db:.0f} dB"
        return figures

    def problems(self) -> list[Problem]:
        """Return the deck's own notes, and any warning of the model checks or the verdict."""
        warnings = [found for found in self.results.problems if found.severity != "note"]
        return list(in_order([*self.deck.problems, *warnings]))


def build(name: str, form: Form) -> Built:
    """Return the design of that name, trimmed and matched for the form's height, wire and soil.

    Raises `DeckError` if a field is wrong, or if the design cannot be tuned as asked.

    >>> build("inverted-v", Form(7.1, height="40ft", wire="#14", units="ft")).swr < 1.3
    True
    """
    design = design_named(name)
    conditions = conditions_of(design, form)
    with progress.muted():
        trimmer = _Trimmer(design, conditions)
        draft = trimmer.trimmed()
        impedance = trimmer.solve_unmatched(draft, exact=False).impedance_ohm[0]
        feed = draft.matcher(draft.terminals, complex(impedance), form.frequency_mhz)
        deck = parse(deck_text(design, conditions, draft, feed))
        built = Built(design, deck, run(deck))
    if not built.swr <= _WORST_SWR:
        message = f"this design cannot be tuned as asked: its SWR stays at {built.swr:.1f}"
        raise fault(0, f"{message}; try another height, wire or soil")
    return built


class _Trimmer:
    """Adjusts a draft's variables to meet its goals, by least squares on how far each is missed.

    The unknowns are the logarithms of the factors by which the variables are multiplied, so the
    search starts from zeros.
    """

    def __init__(self, design: Design, conditions: Conditions) -> None:
        self._design, self._conditions = design, conditions
        self._draft = design.draft(conditions.sizing)
        self._ranges = {
            variable.name: variable.trim for variable in self._draft.variables if variable.trim
        }
        self._last_logarithms = self._last_misses = np.empty(0)

    def solve_unmatched(self, draft: Draft, exact: bool = True, multiple: float = 1.0) -> RunResult:
        """Solve a draft with the source on its terminals, at a multiple of the frequency.

        With `exact`, the trimmed variables are not rounded as they are in a finished deck.
        """
        progress.checkpoint()
        source = Feed(f"EX 0 {draft.terminals} 0 1 0")
        deck = parse(deck_text(self._design, self._conditions, draft, source, exact))
        return solve(deck.run_at(multiple * self._conditions.sizing.mhz))

    def trimmed(self) -> Draft:
        """Return the draft with the values, within their ranges, that best meet its goals."""
        if not self._ranges:
            return self._draft
        bounds = np.log(list(self._ranges.values())).T
        start = np.zeros(len(self._ranges))
        found = least_squares(
            self._residuals,
            start,
            jac=self._jacobian,
            bounds=bounds,
            method="dogbox",
            ftol=1e-3,
            xtol=1e-7,
            x_scale=np.ptp(bounds, axis=0) / 8,
            max_nfev=_MOST_STEPS,
        )
        return self._scaled(found.x)

    def _scaled(self, logarithms: Array) -> Draft:
        """Return the draft with the factors that have these logarithms applied to its variables."""
        factors = dict(zip(self._ranges, np.exp(logarithms).tolist(), strict=True))
        scaled = (
            replace(variable, value=variable.value * factors.get(variable.name, 1))
            for variable in self._draft.variables
        )
        return replace(self._draft, variables=tuple(scaled))

    def _solve_for_misses(self, logarithms: Array) -> Array:
        """Solve the scaled draft at each frequency that its goals need, and return the misses."""
        draft = self._scaled(logarithms)
        multiples = [goal.multiple if isinstance(goal, Resonance) else 1.0 for goal in draft.goals]
        results = {each: self.solve_unmatched(draft, multiple=each) for each in set(multiples)}
        pairs = zip(draft.goals, multiples, strict=True)
        return np.concatenate([_miss(goal, results[multiple]) for goal, multiple in pairs])

    def _residuals(self, logarithms: Array) -> Array:
        """Return how far each goal is missed, or zeros once all are met."""
        misses = self._solve_for_misses(logarithms)
        self._last_logarithms, self._last_misses = logarithms.copy(), misses
        if abs(misses).max() > _NEGLIGIBLE_MISS:
            return misses.copy()
        return 0.0 * misses  # exact zeros end the search

    def _jacobian(self, logarithms: Array) -> Array:
        """Return the (misses, variables) matrix of derivatives, by forward differences."""
        known = np.array_equal(self._last_logarithms, logarithms)
        here = self._last_misses if known else self._solve_for_misses(logarithms)
        if abs(here).max() <= _NEGLIGIBLE_MISS:
            return np.zeros((len(here), len(logarithms)))
        steps = _DERIVATIVE_STEP * np.eye(len(logarithms))
        changes = [self._solve_for_misses(logarithms + step) - here for step in steps]
        return np.transpose(changes) / _DERIVATIVE_STEP


def _miss(goal: Goal, result: RunResult) -> list[float]:
    """Return how far a result is from a goal, as figures that are all 0 when it is met."""
    impedance = complex(result.impedance_ohm[0])
    match goal:
        case Resonance():
            return [impedance.imag / impedance.real]
        case Impedance(ohms):
            ratio = cmath.log(impedance / ohms)
            return [ratio.real, ratio.imag]
        case Phase(tag, degrees, driven, equal):
            tags, currents = result.run.setup.structure.segments.tag, result.currents_a
            ratio = currents[tags == tag].mean() / currents[tags == driven].mean()
            log_error = cmath.log(ratio / cmath.rect(1, math.radians(degrees)))
            return [log_error.imag, log_error.real] if equal else [log_error.imag]
        case RearNull(elevation):
            pattern = pattern_over(result, Steps(90 - elevation, 0, 1), Steps(0, 180, 2))
            front, rear = pattern.e_theta.ravel()
            back_to_front = rear / front
            return [back_to_front.real, back_to_front.imag]
