"""Which cuts the polar, rectangular and 3-D panes show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QObject

from boresight.analysis.cuts import Cut, Plane, apart, cut, nearest, nearest_cut, planes_of
from boresight.analysis.figures import Beam, CutFigures, cut_figures, gain_towards
from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.formats.reception import gain_unit
from boresight.model.requests import Steps
from boresight.problems import fault
from boresight.results import RunResult
from boresight_app.core.derived import Derived
from boresight_app.core.pins import Pins
from boresight_app.core.preferences import Angles, Preferences
from boresight_app.core.solving import Solving
from boresight_app.core.tasks import Tasks

# The choices of polarisation, each with the parts of the field that it plots.
PARTS = {
    "Total": ("total",),
    "Total, V and H": ("total", "vertical", "horizontal"),
    "Vertical": ("vertical",),
    "Horizontal": ("horizontal",),
    "Right and left": ("right", "left"),
    "Right-hand": ("right",),
    "Left-hand": ("left",),
}


PLANES: tuple[Plane, Plane] = ("azimuth", "elevation")
_COARSEST_DEG = 5.0  # an RP card with larger steps is drawn only when it is chosen
_SAME_GAIN_DB = 0.1  # a cut whose peak is this close to the pattern's passes through that peak
_FEWEST_DIRECTIONS = 5  # an RP card with fewer is drawn only when chosen
_STEEP_BEAM_DEG = 45  # a beam further than this from the horizon is best seen in elevation
_OMNIDIRECTIONAL_DB = 0.5  # if the gain falls less at 90° to the beam, an azimuth cut shows little


@dataclass(frozen=True)
class Choice:
    """What the user has asked of a cut: its RP card, plane, angle, polarisation and labels.

    `source` is an index into the deck's patterns, or "auto" for the first RP card that suits, or
    "any" for a cut that is computed without a card.
    """

    source: int | Literal["auto", "any"] = "auto"
    plane: Plane | None = None
    fixed: float | None = None  # the angle held constant, in degrees; None goes through the peak
    parts: str = "Total"
    angles: Angles = Angles.AUTOMATIC


class Overlay(NamedTuple):
    """A pinned result, with the name and the colour index in which its cuts are drawn."""

    name: str
    colour: int
    result: RunResult


class PinnedCut(NamedTuple):
    """A cut through a pinned result, with the pin's name and colour index."""

    name: str
    colour: int
    cut: Cut


@dataclass(frozen=True, eq=False)
class ShownCut:
    """A computed cut, with its figures and the pins' cuts, ready for a pane to draw."""

    cut: Cut
    choice: Choice
    main_part: str  # the strongest polarisation shown; `figures` describes it
    figures: CutFigures
    through_peak: bool  # whether the cut's peak is that of the whole pattern
    source: int | None  # the index of its RP card among the patterns, if it comes from one
    lines: tuple[int, ...]  # the line numbers of the deck's RP cards
    card_angles: Array | None  # the fixed angle in degrees of each cut, if its card has several
    pinned: tuple[PinnedCut, ...]
    unit: str  # the unit of the gains, such as "dBi"

    @property
    def parts(self) -> tuple[str, ...]:
        """The polarisations that are plotted."""
        return PARTS[self.choice.parts]

    @property
    def by_bearing(self) -> bool:
        """Whether azimuths are labelled as compass bearings, and not as φ."""
        return self.choice.angles == Angles.COMPASS

    @property
    def by_elevation(self) -> bool:
        """Whether angles in the vertical plane are labelled as elevations, and not as θ."""
        automatic = self.choice.angles == Angles.AUTOMATIC
        return self.by_bearing or (automatic and self.cut.pattern.over_ground)


@dataclass(frozen=True, eq=False)
class CutPair:
    """An azimuth cut and an elevation cut of the same result."""

    cuts: dict[Plane, ShownCut]
    plane: Plane  # the one that the controls move, and that panes with room for one cut show

    @property
    def main(self) -> ShownCut:
        return self.cuts[self.plane]


def _card_index(patterns: Sequence[Pattern], choice: Choice) -> int | None:
    """Return the index of the RP card's pattern to take a cut from, or None if none suits.

    That is the chosen card if it has a cut in the chosen plane, and otherwise the first card that
    has such a cut and more than a few directions.
    """
    if choice.source == "any":
        return None
    with_cut = [
        index
        for index, pattern in enumerate(patterns)
        if planes_of(pattern) and choice.plane in (None, *planes_of(pattern))
    ]
    if choice.source in with_cut:
        return int(choice.source)
    return next((i for i in with_cut if patterns[i].e_theta.size >= _FEWEST_DIRECTIONS), None)


def _informative_plane(result: RunResult, beam: Beam) -> Plane:
    """Return "azimuth" for a roughly level beam in free space, and otherwise "elevation"."""
    if result.run.setup.ground.present or abs(beam.take_off_deg) > _STEEP_BEAM_DEG:
        return "elevation"
    sideways_dbi, _ = gain_towards(result, beam.theta_deg, beam.phi_deg + 90)
    return "elevation" if beam.peak_dbi - sideways_dbi < _OMNIDIRECTIONAL_DB else "azimuth"


def _default_plane(result: RunResult, beam: Beam, choice: Choice) -> Plane:
    """Return the more informative plane, unless the deck's RP card has only the other."""
    source = _card_index(result.patterns, choice)
    plane = _informative_plane(result, beam)
    card_planes = {} if source is None else planes_of(result.patterns[source])
    return plane if plane in card_planes else next(iter(card_planes), plane)


def _card_cut(result: RunResult, pattern: Pattern, plane: Plane, fixed: float) -> Cut:
    """Return the cut of an RP card's pattern that is nearest to the angle `fixed`, in degrees.

    A grid holds an elevation cut in two halves, at opposite azimuths. If it has both, they are
    computed again as one cut, in which θ runs through the zenith from negative to positive.
    """
    found = nearest_cut(pattern, plane, fixed)
    theta = pattern.theta_deg
    has_opposite = apart(pattern.phi_deg, found.fixed + 180).min() < 1e-6
    if plane == "elevation" and has_opposite and theta.min() == 0 and theta.max() <= 180:
        through_zenith = Steps(-theta.max(), abs(pattern.request.theta.step), 2 * len(theta) - 1)
        request = replace(pattern.request, theta=through_zenith, phi=Steps(found.fixed, 0, 1))
        return Cut(result.pattern(request), plane)
    return found


def _is_whole(found: Cut) -> bool:
    """Say whether a cut goes all the way round, in steps that are fine enough to draw."""
    step = float(abs(np.diff(found.angles)).max(initial=0))
    whole_deg = 180 if found.plane == "elevation" and found.pattern.over_ground else 360
    return step <= _COARSEST_DEG and np.ptp(found.angles) + step >= whole_deg - 1e-6


def _beam_angle(found: Cut, beam: Beam) -> float:
    """Return the angle along a cut, in degrees, that is nearest to the beam."""
    if found.plane == "azimuth":
        return beam.phi_deg
    return beam.theta_deg if apart(found.fixed, beam.phi_deg) <= 90 else -beam.theta_deg


def _require_beam(beam: Beam | None) -> Beam:
    if beam is None:
        raise fault(0, "a lossy medium (UM) has no far field")
    return beam


class _FoundCut(NamedTuple):
    """A cut and where it came from. `ShownCut` describes the fields."""

    cut: Cut
    source: int | None = None
    card_angles: Array | None = None


def _find_cut(result: RunResult, beam: Beam, choice: Choice, plane: Plane) -> _FoundCut:
    """Take a cut in `plane` from an RP card, or compute it, by the rule that `make_cut` states."""
    fixed = choice.fixed
    if fixed is None:
        fixed = beam.azimuth_cut_theta if plane == "azimuth" else beam.phi_deg
    source = _card_index(result.patterns, replace(choice, plane=plane))
    if source is not None:
        pattern = result.patterns[source]
        found = _card_cut(result, pattern, plane, fixed)
        card_angles = planes_of(pattern)[plane]
        if choice.source == source or _is_whole(found) or found.pattern.request.directive:
            return _FoundCut(found, source, card_angles if len(card_angles) > 1 else None)
        if len(card_angles) == 1:  # the card is too coarse or short, but still says where to cut
            fixed = found.fixed
    below_ground = plane == "azimuth" and result.run.setup.ground.present and fixed > 90
    return _FoundCut(cut(result, plane, 90.0 if below_ground else fixed))


def make_cut(
    result: RunResult, beam: Beam | None, choice: Choice, pins: Sequence[Overlay] = ()
) -> ShownCut:
    """Compute the cut that `choice` asks for, and the same cut through each pin.

    It comes from an RP card if that card was chosen, asks for directive gain, or goes all the way
    round in fine steps. Otherwise it is computed afresh. A result with no far field, whose `beam`
    is None, raises `DeckError`.
    """
    beam = _require_beam(beam)
    plane = choice.plane or _default_plane(result, beam, choice)
    shown, source, card_angles = _find_cut(result, beam, choice, plane)
    pinned_cuts = [
        PinnedCut(pin.name, pin.colour, cut(pin.result, plane, shown.fixed))
        for pin in pins
        if pin.result.has_far_field
    ]
    main_part = max(PARTS[choice.parts], key=lambda part: round(shown.gain_db(part).max(), 3))
    beam_angle = _beam_angle(shown, beam)
    figures = cut_figures(shown, main_part, beam_angle)
    at_beam = figures.peak_angle == shown.angles[nearest(shown.angles, beam_angle)]
    through_peak = at_beam and abs(figures.peak_db - beam.peak_dbi) < _SAME_GAIN_DB
    if through_peak:  # the beam was found more finely than the cut's steps
        figures = replace(figures, take_off_deg=beam.take_off_deg)
    return ShownCut(
        cut=shown,
        choice=choice,
        main_part=main_part,
        figures=figures,
        through_peak=bool(through_peak),
        source=source,
        lines=tuple(pattern.request.line for pattern in result.patterns),
        card_angles=card_angles,
        pinned=tuple(pinned for pinned in pinned_cuts if pinned.cut.pattern.e_theta.size),
        unit=gain_unit(result.run),
    )


def make_pair(
    result: RunResult,
    beam: Beam | None,
    choices: dict[Plane, Choice],
    plane: Plane | None = None,
    pins: Sequence[Overlay] = (),
) -> CutPair:
    """Compute a cut in each plane. `plane` is the main one; None picks the more informative."""
    beam = _require_beam(beam)
    cuts = {each: make_cut(result, beam, choices[each], pins) for each in PLANES}
    return CutPair(cuts, plane or _default_plane(result, beam, Choice()))


class Cuts(QObject):
    """Remembers the user's choice of cuts, and keeps them computed in `shown`."""

    def __init__(
        self, solving: Solving, tasks: Tasks, pins: Pins, preferences: Preferences
    ) -> None:
        super().__init__(solving)
        self._solving, self._pins, self._preferences = solving, pins, preferences
        self.parts = next(iter(PARTS))
        self._plane: Plane | None = None
        self._choices = {plane: Choice(plane=plane) for plane in PLANES}
        self.shown: Derived[CutPair] = Derived(
            solving, tasks.solver, "Computing the cuts", self._plan, eager=True
        )
        self.shown.follow(True)
        pins.changed.connect(self.shown.invalidate)
        preferences.angles_changed.connect(self.shown.invalidate)
        solving.opened.connect(self._reset)

    @property
    def main(self) -> ShownCut | None:
        """The cut in the chosen plane."""
        return self.shown.value.main if self.shown.value else None

    def overlays(self) -> list[Overlay]:
        """Return the pinned results, scaled to the input power that the user has set."""
        at_power = self._solving.at_power
        return [Overlay(p.name, p.colour, at_power(p.pin.result)) for p in self._pins.all]

    def choose_plane(self, plane: Plane) -> None:
        self._plane = plane
        self.shown.invalidate()

    def choose_parts(self, parts: str) -> None:
        """Choose the polarisations to show, by a key of `PARTS`."""
        self.parts = parts
        self.shown.invalidate()

    def choose_source(self, source: int | Literal["any"]) -> None:
        """Take cuts from one of the deck's RP cards, in the planes that it has, or from none."""
        patterns = self._solving.result.patterns if self._solving.result else []
        card_planes = {}
        if source != "any" and source < len(patterns):
            card_planes = planes_of(patterns[source])
        for plane in card_planes or PLANES:
            self._choices[plane] = Choice(source, plane)
        if card_planes and self.main and self.main.cut.plane not in card_planes:
            self._plane = next(iter(card_planes))
        self.shown.invalidate()

    def move_to(self, fixed: float | None) -> None:
        """Move the main cut to an angle in degrees, or with None through the peak.

        If its RP card has only one cut, the new cut is computed without the card.
        """
        if shown := self.main:
            source = "any" if shown.card_angles is None or shown.source is None else shown.source
            self._plane = shown.cut.plane
            self._choices[shown.cut.plane] = Choice(source, shown.cut.plane, fixed)  # type: ignore[arg-type]
            self.shown.invalidate()

    def _reset(self) -> None:
        self._plane = None
        self._choices = {plane: Choice(plane=plane) for plane in PLANES}

    def _plan(self, result: RunResult) -> Callable[[], CutPair]:
        choices = {
            plane: replace(choice, parts=self.parts, angles=self._preferences.angles)
            for plane, choice in self._choices.items()
        }
        return partial(make_pair, result, self._solving.beam, choices, self._plane, self.overlays())
