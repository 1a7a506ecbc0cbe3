"""What exposure is worked out for: the average power, and the antenna over real ground."""

import math
from dataclasses import dataclass, replace

import numpy as np

from boresight.constants import Array
from boresight.execution import solve
from boresight.fields.near_field import field_at
from boresight.model.ground import AIR, SOILS, Ground, GroundKind
from boresight.problems import Refusal, fault
from boresight.results import RunResult
from boresight.solver_names import method_named

ESTIMATE = (
    "This is an estimate from a model, not a measurement: buildings, masts, feed lines and people "
    "change the field."
)


@dataclass(frozen=True)
class Transmission:
    """How hard, and how much of the time, a station transmits."""

    power_w: float = 100.0  # peak envelope power into the sources, so before any feed line
    duty_cycle: float = 1.0  # the mode's average power over its peak
    time_on_air: float = 1.0  # the share of the averaging time that is spent transmitting

    def __post_init__(self) -> None:
        if not 1e-12 <= self.power_w <= 1e12:
            raise fault(0, "the power must be above 0 (1e-12 to 1e12 W)")
        if not (0 < self.duty_cycle <= 1 and 0 < self.time_on_air <= 1):
            raise fault(0, "the duty cycle and the time on the air are above 0% and up to 100%")

    @property
    def average_w(self) -> float:
        """The power over the averaging time, to which the limits apply."""
        return self.power_w * self.duty_cycle * self.time_on_air


@dataclass(frozen=True, eq=False)
class Site:
    """An antenna's currents, radiating over Sommerfeld ground unless it is in free space."""

    result: RunResult  # the solution whose currents radiate
    ground: Ground  # that they radiate over
    notes: tuple[str, ...]  # how it differs from the deck

    def rms_fields(self, points: Array, watts: float) -> tuple[Array, Array]:
        """Return the RMS E (n,) in V/m and H (n,) in A/m at points (n, 3) in metres.

        Each is the total of all three components, with `watts` going into the sources.
        """
        currents = replace(self.result.distribution.currents, ground=self.ground)
        scale = math.sqrt(watts / self.result.input_power_w / 2)  # the 2 turns peak into RMS
        try:
            electric = field_at(currents, points)
            magnetic = field_at(currents, points, magnetic=True)
        except Refusal as refusal:
            raise fault(self.result.run.line, str(refusal)) from None
        return scale * np.linalg.norm(electric, axis=1), scale * np.linalg.norm(magnetic, axis=1)


def site_of(result: RunResult) -> Site:
    """Put a solved antenna over Sommerfeld ground, solving it again if the deck has another."""
    run = result.run
    deck_ground = run.setup.ground
    if not run.sources:
        line = run.incident.line if run.incident else run.line
        raise fault(line, "there is no source, so nothing transmits; drive the model with EX 0")
    if run.setup.medium != AIR:
        raise fault(run.line, "the limits on exposure are for air, and UM gives another medium")
    if not deck_ground.present:
        note = "The model is in free space. A real ground's reflection can double the field."
        return Site(result, deck_ground, (note,))
    soil = SOILS["Average"] if deck_ground.kind == GroundKind.PERFECT else deck_ground.soil
    ground = Ground(GroundKind.SOMMERFELD, soil)
    notes = []
    if deck_ground.kind != ground.kind:
        notes.append(f"The deck's {deck_ground.kind} is replaced by {ground}.")
    if deck_ground.screen or run.pattern_ground.cliff:
        notes.append("The field leaves out GN's radial screen and any second ground.")
    if deck_ground.kind == ground.kind:
        return Site(result, ground, tuple(notes))
    if run.setup.earthed_ends.any() and not run.setup.buried:
        # A wire that ends on Sommerfeld ground gets a false resistance, which would hide field.
        notes.append("The currents are those over the deck's ground, to which a wire is earthed.")
        return Site(result, ground, tuple(notes))
    bare = run.bare()
    over_soil = replace(bare, setup=replace(bare.setup, ground=ground, stored=None))
    return Site(solve(over_soil, method_named(result.solver)), ground, tuple(notes))
