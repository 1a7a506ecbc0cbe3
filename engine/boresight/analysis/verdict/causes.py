"""Why two solves differ.

Each experiment changes one feature of the model, and blames it if that removes the difference. If
none does, the likeliest flaw in the geometry is blamed.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from boresight.analysis.verdict.comparing import BETWEEN_METHODS, SecondSolve
from boresight.analysis.verdict.stand_ins import over_real_soil, stand_in
from boresight.analysis.verdict.suspects import likeliest_suspect
from boresight.execution import solve, solve_galerkin
from boresight.model.ground import GroundKind
from boresight.model.loads import LoadKind
from boresight.model.run import Run
from boresight.problems import DeckError
from boresight.results import RunResult
from boresight.solver.galerkin.division import Meshing
from boresight.solver_names import Method, method_named
from boresight.verdict import Comparison

_USE_GALERKIN = "use the Galerkin solver"
_EXPLAINED = 0.5  # of the difference, that an experiment must remove to show its cause
_LARGE_OHMS = 150.0  # below this, the stray capacitance of a gap shunts nothing
_HIGH_FEED_OHMS = 800.0


@dataclass(frozen=True)
class Cause:
    """Why an answer is off, the line of the deck to blame, and what the user can do about it."""

    line: int
    reason: str
    remedy: str
    segments: tuple[int, ...] = ()
    blames_solver: bool = True  # the second answer is the better one


@dataclass(frozen=True, eq=False)
class Difference:
    """An answer that is off, and the second solve that shows it."""

    first: RunResult
    second: SecondSolve
    comparison: Comparison
    ground_line: int

    @property
    def solver(self) -> Method:
        """The method that gave the answer which is in doubt."""
        return method_named(self.first.solver)

    def is_removed_by(self, first: Run, second: SecondSolve) -> bool:
        """Return whether most of the difference goes when these replace the two solves' models."""
        left = second.compared_with(solve(first.bare(), self.solver), BETWEEN_METHODS)
        return BETWEEN_METHODS.used_by(left) < _EXPLAINED * BETWEEN_METHODS.used_by(self.comparison)


def cause_of(difference: Difference) -> Cause:
    """Return the first cause that an experiment shows, or else the likeliest suspect."""
    experiments: list[Callable[[Difference], Cause | None]] = [
        _screen,
        _ground,
        _leeson,
        _insulation,
        _gap,
    ]
    for experiment in experiments:
        with suppress(DeckError):  # a changed model may be one that cannot be solved
            if cause := experiment(difference):
                return cause
    first = difference.first
    suspect = likeliest_suspect(first)
    remedy = f"{suspect.remedy}, or {_USE_GALERKIN}" if suspect.remedy else _USE_GALERKIN
    line = int(first.run.setup.structure.segments.line[suspect.segments[0]])
    return Cause(line, suspect.reason, remedy, suspect.segments)


def _screen(difference: Difference) -> Cause | None:
    """Blame GN's radial screen if there is one, since the second solve drew it as wires."""
    if not difference.first.run.setup.ground.screen:
        return None
    reason = "GN's screen does not show how much real radials lose in the soil"
    return Cause(difference.ground_line, reason, "draw the radials, just under GN 2 ground")


def _ground(difference: Difference) -> Cause | None:
    """Blame a simplified ground, if Sommerfeld's integrals in its place remove the difference."""
    run, second = difference.first.run, difference.second
    kind = run.setup.ground.kind
    if kind == GroundKind.SOMMERFELD or not second.run.setup.ground.is_soil:
        return None
    if not difference.is_removed_by(replace(run, setup=over_real_soil(run.setup)), second):
        return None
    return Cause(difference.ground_line, f"the wires are too low for {kind}", "use GN 2")


def _leeson(difference: Difference) -> Cause | None:
    """Blame Leeson's correction, if the two methods agree on the uniform elements that it makes."""
    first, run = difference.first, difference.first.run
    if run.as_drawn() is run:
        return None
    substituted = SecondSolve(stand_in(replace(run, setup=replace(run.setup, leeson=None))))
    if not difference.is_removed_by(run, substituted):
        return None
    line = int(run.setup.structure.segments.line[abs(first.currents_a).argmax()])
    reason = "Leeson's correction is only approximate for this tubing"
    return Cause(line, reason, f"turn it off and {_USE_GALERKIN}")


def _insulation(difference: Difference) -> Cause | None:
    """Blame the insulation, if the two methods agree on the bare wires."""
    run, kinds = difference.first.run, (LoadKind.INSULATION, LoadKind.SHEATH)
    coats = [load for load in run.setup.loads if load.kind in kinds]

    def stripped(one: Run) -> Run:
        loads = tuple(load for load in one.setup.loads if load.kind not in kinds)
        return replace(one, setup=replace(one.setup, loads=loads, stored=None))

    if coats and difference.is_removed_by(
        stripped(run), SecondSolve(stripped(difference.second.run))
    ):
        reason = "NEC-2's method takes insulation as an inductance, which holds only near resonance"
        return Cause(coats[0].line, reason, _USE_GALERKIN)
    return None


def _gap(difference: Difference) -> Cause | None:
    """Blame a source or load of high impedance, which the capacitance across its gap shunts."""
    second = difference.second
    ohms, line, segment, what = max(_gaps(second.result), default=(0.0, 0, 0, ""))
    if ohms < _LARGE_OHMS:
        return None
    if not (_only_shunted(difference.comparison) or _moves_with_gaps(difference)):
        return None
    name = second.run.setup.structure.segments.name(segment)
    reason = (
        f"{what} of {ohms:,.0f} ohm on {name} is so large that the answer depends on the length "
        "of its gap, whichever the method"
    )
    remedy = "make that segment as long as the real part, and take the figures as approximate"
    return Cause(line, reason, remedy, (segment,), blames_solver=False)


def _only_shunted(comparison: Comparison) -> bool:
    """Return whether two high impedances differ only by a susceptance in parallel."""
    if not comparison.first.impedances_ohm or comparison.gain_difference_db > 0.2:
        return False
    ours, theirs = (
        a.impedances_ohm[comparison.source] for a in (comparison.first, comparison.second)
    )
    conductances = (1 / ours).real, (1 / theirs).real
    return abs(theirs) > _HIGH_FEED_OHMS and math.isclose(*conductances, rel_tol=0.06)


def _moves_with_gaps(difference: Difference) -> bool:
    """Return whether shorter gaps move the second answer by much of the difference."""
    narrowed = solve_galerkin(difference.second.run, Meshing(gap_share=0.25))
    moved = difference.second.compared_with(narrowed, replace(BETWEEN_METHODS, shift=0.0))
    whole = BETWEEN_METHODS.used_by(difference.comparison)
    return BETWEEN_METHODS.used_by(moved) > _EXPLAINED * whole


def _gaps(result: RunResult) -> Iterator[tuple[float, int, int, str]]:
    """Yield the ohms, line, segment and name of each gap that has much of the voltage across it."""
    run, segments = result.run, result.run.setup.structure.segments
    found = [
        (abs(port.voltage_v), abs(port.impedance_ohm), source.line, source.segment, "the feed")
        for source, port in zip(run.sources, result.sources, strict=True)
    ]
    for port in (port for port in result.network_ports if port.segment):
        line = int(segments.line[port.segment - 1])
        found.append(
            (abs(port.voltage_v), abs(port.impedance_ohm), line, port.segment - 1, "the feed")
        )
    for load in run.setup.loads:
        if load.lumped:
            ohms = abs(complex(np.mean(load.impedance(segments, run.setup.k))))
            segment = int(load.segments[abs(result.currents_a[load.segments]).argmax()])
            found.append(
                (ohms * abs(result.currents_a[segment]), ohms, load.line, segment, "the load")
            )
    strongest = abs(result.currents_a).max()
    for volts, ohms, line, segment, what in found:
        # The stray current of a gap grows with its voltage, however little passes through it.
        if volts > 50 * strongest and ohms < 1e8:
            yield ohms, line, segment, what
