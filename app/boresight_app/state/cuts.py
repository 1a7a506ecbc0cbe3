"""Which cut the polar, rectangular and 3-D panes show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from PySide6.QtCore import QObject

from boresight.analysis.cuts import Cut, Plane, cut, nearest_cut, planes_of
from boresight.analysis.figures import Beam, CutFigures, cut_figures, gain_towards
from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.problems import fault
from boresight.results import RunResult
from boresight_app.state.derived import Derived
from boresight_app.state.workspace import Workspace

PARTS = {
    "Total": ("total",),
    "Total, V and H": ("total", "vertical", "horizontal"),
    "Vertical": ("vertical",),
    "Horizontal": ("horizontal",),
    "Right and left": ("right", "left"),
    "Right-hand": ("right",),
    "Left-hand": ("left",),
}


@dataclass(frozen=True)
class Choice:
    source: int | Literal["auto", "any"] = "auto"  # which of the deck's patterns
    plane: Plane | None = None
    fixed: float | None = None  # None goes through the peak
    parts: str = "Total"
    compass: bool = False  # label angles as elevation and bearing


@dataclass(frozen=True, eq=False)
class ShownCut:
    cut: Cut
    choice: Choice
    main_part: str  # the strongest of those shown, which the figures are of
    figures: CutFigures
    source: int | None
    lines: tuple[int, ...]  # of the deck's RP cards
    stops: Array | None  # the cuts that the source has, if it has several
    pinned: tuple[tuple[str, Cut], ...]

    @property
    def parts(self) -> tuple[str, ...]:
        return PARTS[self.choice.parts]


def _source(patterns: Sequence[Pattern], choice: Choice) -> int | None:
    if choice.source == "any":
        return None
    able = [
        i for i, p in enumerate(patterns) if planes_of(p) and choice.plane in (None, *planes_of(p))
    ]
    if choice.source in able:
        return int(choice.source)
    return next((i for i in able if patterns[i].e_theta.size > 4), None)


def _telling_plane(result: RunResult, beam: Beam) -> Plane:
    if result.run.setup.ground.present or abs(beam.take_off_deg) > 45:
        return "elevation"
    sideways = gain_towards(result, beam.theta_deg, beam.phi_deg + 90)[0]
    return "elevation" if beam.peak_dbi - sideways < 0.5 else "azimuth"


def make_cut(
    result: RunResult, beam: Beam | None, choice: Choice, pins: Sequence[tuple[str, RunResult]] = ()
) -> ShownCut:
    if beam is None:
        raise fault(0, "a lossy medium (UM) has no far field")
    patterns = result.patterns
    source = _source(patterns, choice)
    plane = choice.plane or _telling_plane(result, beam)
    planes = {} if source is None else planes_of(patterns[source])
    plane = choice.plane or (plane if plane in planes else next(iter(planes), plane))
    fixed = beam.azimuth_cut_theta if plane == "azimuth" else beam.phi_deg
    fixed = fixed if choice.fixed is None else choice.fixed
    if plane == "azimuth" and source is None and result.run.setup.ground.present:
        fixed = min(fixed, 90.0)
    shown = (
        cut(result, plane, fixed) if source is None else nearest_cut(patterns[source], plane, fixed)
    )
    others = [
        (name, cut(pinned, plane, shown.fixed)) for name, pinned in pins if pinned.has_far_field
    ]
    stops = planes[plane] if len(planes.get(plane, ())) > 1 else None
    part = max(PARTS[choice.parts], key=lambda part: round(shown.gain_db(part).max(), 3))
    lines = tuple(pattern.request.line for pattern in patterns)
    pinned = tuple((name, other) for name, other in others if other.pattern.e_theta.size)
    return ShownCut(shown, choice, part, cut_figures(shown, part), source, lines, stops, pinned)


class Cuts(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self.choice = workspace, Choice()
        self.shown: Derived[ShownCut] = Derived(
            workspace, "Computing the cut", self._plan, eager=True
        )
        self.shown.follow(True)
        workspace.pins_changed.connect(self.shown.invalidate)
        workspace.opened.connect(self._reset)

    def _reset(self) -> None:
        self.choose(source="auto", plane=None, fixed=None)

    def choose(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.shown.invalidate()

    def move_to(self, fixed: float) -> None:
        """Leaves an RP card that has only the one cut."""
        if shown := self.shown.value:
            source = "any" if shown.stops is None else shown.source
            self.choose(source=source, plane=shown.cut.plane, fixed=fixed)

    def _plan(self, result: RunResult) -> Callable[[], ShownCut]:
        workspace = self._workspace
        pins = [(pin.name, workspace.at_power(pin.result)) for pin in workspace.pins]
        return partial(make_cut, result, workspace.beam, self.choice, pins)
