"""Trimming an antenna to resonance, as one would with cutters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.deck.building.ends import with_ends_dragged
from boresight.deck.building.layout import End, Layout, Wire
from boresight.execution import solve
from boresight.problems import DeckError, Refusal
from boresight.solver_names import AUTO, SolverName

_FIRST_STEP = 0.02  # of the element's length
_LARGEST_STEP = 0.12  # which cannot leap over a resonance and the next antiresonance together
_SHORTEST, _LONGEST = 0.3, 3.0  # the factors on the length between which resonance is looked for
_MOST_CUT = 0.95  # the share of their length that the outermost wires may lose


@dataclass(frozen=True)
class Trimmed:
    """A deck whose wires have been trimmed, and the impedance that they then give."""

    text: str  # of the deck with the new lengths
    change: float  # metres of wire added, or with a minus sign removed
    impedance_ohm: complex  # of the first source, after trimming


def fed_wires(layout: Layout) -> list[Wire]:
    """Return the wires that are joined, directly or through others, to the first source's wire."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    runs = layout.deck.models[layout.model].runs
    if not runs or not runs[0].sources:
        raise Refusal("put a source on the antenna first")
    # The run's segments need not be numbered as the drawn ones are, so the feed is found by place.
    feed = runs[0].setup.structure.segments.centre[runs[0].sources[0].segment]
    fed_segment = int(np.linalg.norm(layout.segments.centre - feed, axis=1).argmin())
    # Each segment links the nodes at its two ends.
    nodes = layout.nodes
    links = coo_array((np.ones(len(nodes)), tuple(nodes.T)), shape=(nodes.max() + 1,) * 2)
    _, group_of_node = connected_components(links, directed=False)
    group_of_segment = group_of_node[nodes[:, 0]]
    return [
        wire
        for wire in layout.wires
        if group_of_segment[wire.first] == group_of_segment[fed_segment]
    ]


class _Element:
    """Wires whose length is varied: at their free ends, or all over if they form a loop."""

    def __init__(self, layout: Layout, wires: Sequence[Wire]) -> None:
        self._layout = layout
        ends = [End(wire.row, side) for wire in wires for side in (0, 1)]
        self._free_ends = [end for end in ends if layout.is_free(end)]
        self.length = sum(map(layout.length, wires))
        self._ends = ends
        points = layout.ends[[wire.row for wire in wires]].reshape(-1, 3)
        earthed = [end for end in ends if layout.is_earthed(end)]
        # The point that stays still when the whole element is scaled.
        self._pivot = layout.ends[earthed[0]] if earthed else points.mean(axis=0)

    def text(self, factor: float, unit: str) -> str:
        """Return the deck's text with the element's length multiplied by a factor."""
        layout = self._layout
        if not self._free_ends:
            scaled = {
                end: self._pivot + factor * (layout.ends[end] - self._pivot) for end in self._ends
            }
            return with_ends_dragged(layout, scaled, unit)
        # The wires that have a free end take the whole change, each in proportion to its length.
        outer_rows = {end.wire for end in self._free_ends}
        outer_length = sum(layout.length(layout.wires[row]) for row in outer_rows)
        stretch = (factor - 1) * self.length / outer_length
        if stretch < -_MOST_CUT:
            raise Refusal("its outermost wires would vanish")
        moved: dict[End, Array] = {}
        for end in self._free_ends:
            other = End(end.wire, 1 - end.side)
            share = 0.5 if other in self._free_ends else 1.0
            outwards = layout.ends[end] - layout.ends[other]
            moved[end] = layout.ends[end] + share * stretch * outwards
        held = [End(row, side) for row in outer_rows for side in (0, 1)]
        return with_ends_dragged(layout, moved, unit, held)


def trim_to_resonance(
    layout: Layout,
    wires: Sequence[Wire] = (),
    frequency_mhz: float | None = None,
    solver: SolverName = AUTO,
    unit: str = "",
) -> Trimmed:
    """Lengthen or shorten wires until the first source sees no reactance.

    With no wires given, it takes all that are joined to that source. It finds the nearest
    resonance at which reactance rises with length, as a dipole's does. Ends that are made of
    symbols move by a change to those. Raises `Refusal` if there is no such resonance within reach.
    """
    from scipy.optimize import brentq

    layout.deck.require_sound()
    fed = fed_wires(layout)
    element = _Element(layout, wires or fed)
    if not element.length:
        raise Refusal("the source is on a stored structure, which cannot be trimmed")

    @cache
    def trimmed_by(factor: float) -> Trimmed:
        """Solve the deck with the element's length multiplied by a factor."""
        progress.checkpoint()
        after = layout.of(element.text(factor, unit) if factor != 1 else layout.deck.text)
        after.deck.require_sound()
        run = after.deck.models[after.model].runs[0]
        with progress.muted():
            result = solve(run.at(frequency_mhz or run.frequency_mhz).bare(), solver)
        change = float(after.segments.length.sum() - layout.segments.length.sum())
        return Trimmed(after.deck.text, change, complex(result.impedance_ohm[0]))

    def reactance(factor: float) -> float:
        return trimmed_by(factor).impedance_ohm.imag

    # Walk in growing steps until the reactance changes sign, and then close in on its zero.
    sign = np.sign(reactance(1.0))
    if not sign:
        return trimmed_by(1.0)
    last_factor = 1.0
    step = _FIRST_STEP
    way = "shorter" if sign > 0 else "longer"
    while _SHORTEST < last_factor < _LONGEST:
        next_factor = float(last_factor * (1 - sign * step))
        try:
            crossed = np.sign(reactance(next_factor)) != sign
        except (DeckError, Refusal) as error:
            if step > _FIRST_STEP / 4:  # a shorter step may still give a valid model
                step /= 4
                continue
            reason = error.problems[0].message if isinstance(error, DeckError) else error
            raise Refusal(f"the antenna must be {way} to resonate, but then {reason}") from None
        if crossed:
            return trimmed_by(float(brentq(reactance, last_factor, next_factor, xtol=2e-6)))
        last_factor = next_factor
        step = min(2 * step, _LARGEST_STEP)
    raise Refusal(
        f"there is no resonance from {_SHORTEST:g} to {_LONGEST:g} times this length; select the "
        "wires to trim, or add a load"
    )
