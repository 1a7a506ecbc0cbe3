"""Why two solves differ.

Each experiment changes one feature of the model, and blames it if that removes the difference. If
none does, the likeliest flaw in the geometry is blamed.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from boresight.analysis.verdict.comparing import BETWEEN_METHODS, SecondSolve
from boresight.analysis.verdict.second_model import over_real_soil, run_for_second_solve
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
_EXPLAINED = 0.5  # the share of the difference that an experiment must remove to show its cause
_LARGE_OHMS = 150.0  # below this, the stray capacitance of a gap shunts nothing
# Two feed impedances differ only by that capacitance if they are over `_HIGH_FEED_OHMS`, and their
# conductances and the gains agree within these limits.
_HIGH_FEED_OHMS = 800.0
_SAME_CONDUCTANCE = 0.06  # as a share
_SAME_GAIN_DB = 0.2
_HIGH_VOLTAGE_OHMS = 50  # a gap's voltage is high if it exceeds this times the largest current
_OPEN_CIRCUIT_OHMS = 1e8  # a gap with more than this is taken as a break in the wire


@dataclass(frozen=True)
class Cause:
    """Why an answer is off, the line of the deck to blame, and what the user can do about it."""

    line: int
    reason: str
    remedy: str
    segments: tuple[int, ...] = ()
    blames_solver: bool = True  # the second answer is the better one


@dataclass(frozen=True, eq=False)
class Disagreement:
    """An answer that is off, and the second solve that shows it."""

    first: RunResult
    second: SecondSolve
    comparison: Comparison
    ground_line: int  # the line of the deck to blame if the ground is at fault

    @property
    def solver(self) -> Method:
        """The method that gave the answer which is in doubt."""
        return method_named(self.first.solver)

    def is_removed_by(self, first: Run, second: SecondSolve) -> bool:
        """Return whether most of the difference goes when these replace the two solves' models."""
        remaining = second.compared_with(solve(first.bare(), self.solver), BETWEEN_METHODS)
        whole = BETWEEN_METHODS.share_used_by(self.comparison)
        return BETWEEN_METHODS.share_used_by(remaining) < _EXPLAINED * whole


def cause_of(disagreement: Disagreement) -> Cause:
    """Return the first cause that an experiment shows, or else the likeliest suspect."""
    experiments: list[Callable[[Disagreement], Cause | None]] = [
        _blame_screen,
        _blame_ground,
        _blame_leeson,
        _blame_insulation,
        _blame_gap,
    ]
    for experiment in experiments:
        with suppress(DeckError):  # a changed model may be one that cannot be solved
            if cause := experiment(disagreement):
                return cause
    first = disagreement.first
    suspect = likeliest_suspect(first)
    remedy = f"{suspect.remedy}, or {_USE_GALERKIN}" if suspect.remedy else _USE_GALERKIN
    line = int(first.run.setup.structure.segments.line[suspect.segments[0]])
    return Cause(line, suspect.reason, remedy, suspect.segments)


def _blame_screen(disagreement: Disagreement) -> Cause | None:
    """Blame GN's radial screen if there is one, since the second solve drew it as wires."""
    if not disagreement.first.run.setup.ground.screen:
        return None
    reason = "GN's screen does not show how much real radials lose in the soil"
    return Cause(disagreement.ground_line, reason, "draw the radials, just under GN 2 ground")


def _blame_ground(disagreement: Disagreement) -> Cause | None:
    """Blame a simplified ground, if Sommerfeld's integrals in its place remove the difference."""
    run, second = disagreement.first.run, disagreement.second
    kind = run.setup.ground.kind
    if kind == GroundKind.SOMMERFELD or not second.run.setup.ground.is_soil:
        return None
    if not disagreement.is_removed_by(replace(run, setup=over_real_soil(run.setup)), second):
        return None
    return Cause(disagreement.ground_line, f"the wires are too low for {kind}", "use GN 2")


def _blame_leeson(disagreement: Disagreement) -> Cause | None:
    """Blame Leeson's correction, if the two methods agree on the uniform elements that it makes."""
    first, run = disagreement.first, disagreement.first.run
    if run.as_drawn() is run:  # the correction changed nothing
        return None
    # With its record of the drawn tubing removed, the run keeps the uniform elements.
    substituted = SecondSolve(
        run_for_second_solve(replace(run, setup=replace(run.setup, leeson=None)))
    )
    if not disagreement.is_removed_by(run, substituted):
        return None
    line = int(run.setup.structure.segments.line[abs(first.currents_a).argmax()])
    reason = "Leeson's correction is only approximate for this tubing"
    return Cause(line, reason, f"turn it off and {_USE_GALERKIN}")


def _blame_insulation(disagreement: Disagreement) -> Cause | None:
    """Blame the insulation, if the two methods agree on the bare wires."""
    run = disagreement.first.run
    kinds = (LoadKind.INSULATION, LoadKind.SHEATH)
    insulation = [load for load in run.setup.loads if load.kind in kinds]
    if not insulation:
        return None

    def stripped(insulated: Run) -> Run:
        loads = tuple(load for load in insulated.setup.loads if load.kind not in kinds)
        return replace(insulated, setup=replace(insulated.setup, loads=loads, stored=None))

    if not disagreement.is_removed_by(
        stripped(run), SecondSolve(stripped(disagreement.second.run))
    ):
        return None
    reason = "NEC-2's method takes insulation as an inductance, which holds only near resonance"
    return Cause(insulation[0].line, reason, _USE_GALERKIN)


def _blame_gap(disagreement: Disagreement) -> Cause | None:
    """Blame a source or load of high impedance, which the capacitance across its gap shunts."""
    second = disagreement.second
    gap = max(_high_voltage_gaps(second.result), default=None)
    if gap is None or gap.ohms < _LARGE_OHMS:
        return None
    if not (_differ_only_in_susceptance(disagreement.comparison) or _moves_with_gaps(disagreement)):
        return None
    name = second.run.setup.structure.segments.name(gap.segment)
    reason = (
        f"{gap.what} of {gap.ohms:,.0f} ohm on {name} is so large that the answer depends on the "
        "length of its gap, whichever the method"
    )
    remedy = "make that segment as long as the real part, and take the figures as approximate"
    return Cause(gap.line, reason, remedy, (gap.segment,), blames_solver=False)


def _differ_only_in_susceptance(comparison: Comparison) -> bool:
    """Return whether two high impedances differ only by a susceptance in parallel."""
    if not comparison.first.impedances_ohm or comparison.gain_difference_db > _SAME_GAIN_DB:
        return False
    first_ohms = comparison.first.impedances_ohm[comparison.source]
    second_ohms = comparison.second.impedances_ohm[comparison.source]
    same_conductance = math.isclose(
        (1 / first_ohms).real, (1 / second_ohms).real, rel_tol=_SAME_CONDUCTANCE
    )
    return abs(second_ohms) > _HIGH_FEED_OHMS and same_conductance


def _moves_with_gaps(disagreement: Disagreement) -> bool:
    """Return whether shorter gaps move the second answer by much of the difference."""
    narrowed = solve_galerkin(disagreement.second.run, Meshing(gap_share=0.25))
    moved = disagreement.second.compared_with(narrowed, replace(BETWEEN_METHODS, shift=0.0))
    whole = BETWEEN_METHODS.share_used_by(disagreement.comparison)
    return BETWEEN_METHODS.share_used_by(moved) > _EXPLAINED * whole


class _Gap(NamedTuple):
    """A source, a network's connection or a lumped load. The greatest is that of most ohms."""

    ohms: float  # the magnitude of its impedance
    line: int
    segment: int
    what: str  # how a message names it
    volts: float  # the magnitude of the voltage across it


def _high_voltage_gaps(result: RunResult) -> list[_Gap]:
    """Return the gaps whose voltage is high for the currents on the antenna.

    The stray current of a gap grows with its voltage, however little passes through the gap itself.
    """
    least_volts = _HIGH_VOLTAGE_OHMS * abs(result.currents_a).max()
    return [
        gap for gap in _gaps(result) if gap.volts > least_volts and gap.ohms < _OPEN_CIRCUIT_OHMS
    ]


def _gaps(result: RunResult) -> Iterator[_Gap]:
    """Yield every gap. A load on several segments counts once, where its current is largest."""
    run = result.run
    segments = run.setup.structure.segments
    for source, port in zip(run.sources, result.sources, strict=True):
        ohms, volts = abs(port.impedance_ohm), abs(port.voltage_v)
        yield _Gap(ohms, source.line, source.segment, "the feed", volts)
    for port in result.network_ports:
        if port.segment:  # which counts from 1, and is 0 at a circuit node
            segment = port.segment - 1
            ohms, volts = abs(port.impedance_ohm), abs(port.voltage_v)
            yield _Gap(ohms, int(segments.line[segment]), segment, "the feed", volts)
    for load in run.setup.loads:
        if load.lumped:
            ohms = abs(complex(np.mean(load.impedance(segments, run.setup.k))))
            segment = int(load.segments[abs(result.currents_a[load.segments]).argmax()])
            yield _Gap(ohms, load.line, segment, "the load", ohms * abs(result.currents_a[segment]))
